"""What the `simulator` node's sensors publish, and where they are mounted."""

import array

import numpy as np
from geometry_msgs import msg as geometry
from sensor_msgs.msg import CameraInfo, Image, LaserScan, PointCloud2
from tf2_msgs.msg import TFMessage

from cornerwise_core.geometry import Pose
from cornerwise_core.ros.messages import clouds, convert, qos
from cornerwise_core.ros.node.lifecycle import ManagedNode
from cornerwise_core.sensors.depth import DepthImage
from cornerwise_sim.params import SimParams
from cornerwise_sim.sensors.scanner import Reading
from cornerwise_sim.simulation import Simulation

_LASER_FRAME = "laser"


class Sensors:
    def __init__(self, node: ManagedNode, simulation: Simulation, params: SimParams) -> None:
        self._node = node
        self._simulation = simulation
        names = node.names
        self._fixed = simulation.scenario.fixed_sensors
        self._scan = node.create_publisher(LaserScan, names.scan_topics[0], 5) if names.sensors != "depth" else None
        self._tracks = node.create_publisher(PointCloud2, "tracks", 2) if params.true_tracks else None
        self._detections = node.create_publisher(geometry.PoseArray, "detections", 10) if self._fixed else None
        on_robot, in_building = self._images()
        self._cameras = {
            image.source: (
                node.create_publisher(Image, f"{image.source}/depth/image_raw", 2),
                node.create_publisher(CameraInfo, f"{image.source}/depth/camera_info", 2),
            )
            for image in (*on_robot, *in_building)
        }
        base = node.header(names.robot_base_frame)
        world = node.header(names.global_frame)
        links = [convert.link_message(base, _LASER_FRAME, simulation.scenario.laser.mount)]
        links[0].transform.translation.z = params.laser_height
        links += [convert.link_message(base, _optical_frame(image), image.mount) for image in on_robot]
        links += [convert.link_message(world, _optical_frame(image), image.mount) for image in in_building]
        links += [convert.link_message(world, sensor.name, sensor.pose) for sensor in self._fixed]
        node.create_publisher(TFMessage, "tf_static", qos.LATCHED).publish(TFMessage(transforms=links))

    def publish(self, step: int) -> None:
        node = self._node
        simulation = self._simulation
        if self._tracks and (people := simulation.true_tracks()) is not None:
            self._tracks.publish(clouds.tracks_message(node.header(node.names.odom_frame), people))
        if self._scan:
            self._scan.publish(self._scan_message(simulation.read_laser(step)))
        for images in self._images():
            for image in images:
                self._publish_image(image)
        for sensor in self._fixed:
            if self._detections and sensor.kind == "detections":
                header = node.header(sensor.name)
                poses = [convert.pose_message(header, Pose(*place)).pose for place in simulation.detections(sensor)]
                self._detections.publish(geometry.PoseArray(header=header, poses=poses))

    def _scan_message(self, reading: Reading) -> LaserScan:
        age = self._simulation.time - reading.stamp
        return LaserScan(
            header=self._node.header(_LASER_FRAME, self._node.now() - age),
            angle_min=reading.angle_min,
            angle_max=reading.angle_min + reading.angle_increment * (len(reading.ranges) - 1),
            angle_increment=reading.angle_increment,
            time_increment=reading.time_increment,
            scan_time=1 / self._simulation.laser_rate,
            range_min=reading.range_min,
            range_max=float(reading.range_max),
            ranges=array.array("f", reading.ranges.astype(np.float32).tobytes()),
        )

    def _images(self) -> tuple[list[DepthImage], list[DepthImage]]:
        on_robot = self._simulation.depth_images() if self._node.names.sensors != "laser" else []
        return on_robot, [self._simulation.fixed_image(sensor) for sensor in self._fixed if sensor.kind == "depth"]

    def _publish_image(self, image: DepthImage) -> None:
        image_publisher, info_publisher = self._cameras[image.source]
        fx, fy, cx, cy = image.intrinsics
        header = self._node.header(_optical_frame(image))
        height, width = image.depths.shape
        info_publisher.publish(
            CameraInfo(header=header, height=height, width=width, k=[fx, 0.0, cx, 0.0, fy, cy, 0.0, 0.0, 1.0])
        )
        message = Image(header=header, height=height, width=width, encoding="32FC1", step=4 * width)
        message.data = array.array("B", image.depths.astype(np.float32).tobytes())
        image_publisher.publish(message)


def _optical_frame(image: DepthImage) -> str:
    return f"{image.source}_optical"
