"""The `simulator` node: `cmd_vel` in; the clock, the map, odometry, transforms and scans out, in real time."""

import sys
import time
from pathlib import Path

from geometry_msgs import msg as geometry
from nav_msgs.msg import Odometry
from rosgraph_msgs import msg as rosgraph
from sensor_msgs.msg import Imu
from std_msgs.msg import String, UInt32
from std_srvs.srv import Trigger
from tf2_msgs.msg import TFMessage

from cornerwise_core.config.params import Settings
from cornerwise_core.config.robot import RobotParams
from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Pose, Twist
from cornerwise_core.names import SIMULATOR
from cornerwise_core.ros.io.cmd_vel_odom import command_type, read_command
from cornerwise_core.ros.messages import convert, qos
from cornerwise_core.ros.node.clock import STEADY
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.ros.node.main import run_node
from cornerwise_sim import people_trace
from cornerwise_sim.params import SimNodeParams, SimParams
from cornerwise_sim.ros.maps import publish_maps
from cornerwise_sim.ros.sensors import Sensors
from cornerwise_sim.ros.sonar import SonarTopic
from cornerwise_sim.rough import SeatParams
from cornerwise_sim.scenarios.loader import load_scenarios
from cornerwise_sim.sensors.sonar import SonarParams
from cornerwise_sim.simulation import STEP, Simulation

_FIRST_STEP = 20  # not 0, because ROS takes time 0 to mean that there is no clock yet


class SimulatorNode(ManagedNode):
    def __init__(self) -> None:
        super().__init__(SIMULATOR, [RobotParams, SimParams, SeatParams, SonarParams, SimNodeParams])
        self._steps = _FIRST_STEP

    def build(self, settings: Settings) -> None:
        names = self.names
        self._node_params = settings[SimNodeParams]
        self._params = settings[SimParams]
        self._simulation = _load(self._node_params, settings)
        warm_up = Simulation(self._simulation.scenario, settings)  # loads or compiles the kernels
        warm_up.scan()
        warm_up.echoes()
        warm_up.step()
        self._awaits_start = bool(self._node_params.trace)
        self._stepped_at = time.monotonic()
        self._clock_topic = self.create_publisher(rosgraph.Clock, "/clock", 1)
        self._tf = self.create_publisher(TFMessage, "tf", 100)
        self._odometry = self.create_publisher(Odometry, names.odom_topic, 5)
        self._truth = self.create_publisher(Odometry, "~/truth", 5)
        self._imu = self.create_publisher(Imu, "imu", 50)
        self._sonar = SonarTopic(self, self._simulation)
        self._started = self.create_publisher(rosgraph.Clock, "~/started", qos.LATCHED)
        self._outcome = self.create_publisher(String, "~/outcome", qos.LATCHED)
        self._stops_made = self.create_publisher(UInt32, "~/stops_made", qos.LATCHED)
        self._sensors = Sensors(self, self._simulation, self._params)
        publish_maps(self, self._simulation.scenario)
        self.create_subscription(command_type(names), "cmd_vel", self._on_command, 5)
        self.create_service(Trigger, "~/start", self._start)
        self.create_timer(STEP, self._step, clock=STEADY)

    def now(self) -> float:
        return self._steps * STEP

    def _start(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        response.success = self._awaits_start
        self._awaits_start = False
        if response.success:
            self._started.publish(rosgraph.Clock(clock=convert.to_stamp(self.now())))
        return response

    def _on_command(self, message: geometry.Twist | geometry.TwistStamped) -> None:
        if self._awaits_start:
            return
        # The time that the stack took to answer counts, on top of the base's own delay.
        arrived = self._simulation.time + min(time.monotonic() - self._stepped_at, STEP)
        self._simulation.base.command(arrived, read_command(message))

    def _step(self) -> None:
        if not self.is_active:
            return
        simulation = self._simulation
        self._stepped_at = time.monotonic()
        self._steps += 1
        if not (self._awaits_start or simulation.outcome):
            stops_made = simulation.job.stops_made
            simulation.step()
            if simulation.job.stops_made > stops_made:
                self._stops_made.publish(UInt32(data=simulation.job.stops_made))
            self._publish_imu()
            if simulation.outcome:
                self.get_logger().info(f"the robot {simulation.outcome.value} after {simulation.time:.2f} s")
                if self._node_params.trace:
                    simulation.trace.save(file := Path(self._node_params.trace))
                    simulation.people_trace.save(file.with_suffix(people_trace.SUFFIX))
                self._outcome.publish(String(data=simulation.outcome.value))
        self._publish_motion()
        if simulation.scan_is_due(self._steps):
            self._sensors.publish(self._steps)
        self._sonar.publish()
        # Last, because it starts the control cycle.
        self._clock_topic.publish(rosgraph.Clock(clock=convert.to_stamp(self.now())))

    def _publish_motion(self) -> None:
        names = self.names
        simulation = self._simulation
        base = self._simulation.base
        links = [convert.link_message(self.header(names.odom_frame), names.robot_base_frame, base.odometry)]
        if simulation.scenario.has_localisation and self._params.publish_localisation:
            links.append(
                convert.link_message(self.header(names.global_frame), names.odom_frame, simulation.localisation)
            )
        self._tf.publish(TFMessage(transforms=links))
        self._odometry.publish(self._state(names.odom_frame, base.odometry, base.measured_velocity))
        if self._truth.get_subscription_count():
            self._truth.publish(self._state(names.global_frame, base.pose, base.velocity))

    def _publish_imu(self) -> None:
        for when, reading in self._simulation.imu:
            message = Imu(header=self.header(self.names.robot_base_frame, self.now() + when - self._simulation.time))
            message.orientation_covariance[0] = message.angular_velocity_covariance[0] = -1  # not measured
            accel = message.linear_acceleration
            accel.x, accel.y, accel.z = reading.tolist()
            self._imu.publish(message)

    def _state(self, frame: str, pose: Pose, velocity: Twist) -> Odometry:
        message = Odometry(header=self.header(frame), child_frame_id=self.names.robot_base_frame)
        convert.fill(message.pose.pose.position, message.pose.pose.orientation, pose)
        message.twist.twist.linear.x, message.twist.twist.angular.z = velocity
        return message


def _load(params: SimNodeParams, settings: Settings) -> Simulation:
    if not params.scenario:
        raise InputError("the parameter 'scenario' is empty; expected a scenario file")
    scenario = load_scenarios(params.scenario, only=params.scenario_name or None, first=1)[0]
    return Simulation(scenario, settings, trial=bool(params.trace))


def main() -> int:
    return run_node(SimulatorNode, handles_images=True)


if __name__ == "__main__":
    sys.exit(main())
