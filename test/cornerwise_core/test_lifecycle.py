"""The lifecycle base, in a real process, treated as Nav2's lifecycle manager treats it."""

import pytest
from bond.msg import Status
from geometry_msgs.msg import TwistStamped
from lifecycle_msgs.msg import Transition
from nav2_msgs.action import FollowPath
from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.parameter import Parameter

from cornerwise.settings import GROUPS, SPECS
from cornerwise_core.errors import nearest
from cornerwise_core.ros.node.parameters import _TYPO_SIMILARITY
from support.graph import graph

NAME = "controller_server"
CONFIGURE = Transition.TRANSITION_CONFIGURE
ACTIVATE = Transition.TRANSITION_ACTIVATE
DEACTIVATE = Transition.TRANSITION_DEACTIVATE
CLEAN_UP = Transition.TRANSITION_CLEANUP


def set_parameter(client, name, value):
    message = Parameter(name, value=value).to_parameter_msg()
    return client.call(SetParameters, f"{NAME}/set_parameters", parameters=[message]).results[0]


def test_two_whole_cycles_with_a_bond_and_a_last_zero_velocity(tmp_path):
    with graph(tmp_path, [NAME], {"enable_stamped_cmd_vel": True}) as (client, processes):
        # Listening from the start, so that the node has long discovered us when it sends its last command.
        commands = client.listen(TwistStamped, "cmd_vel")
        beats = client.listen(Status, "bond")
        instances = set()
        assert not client.transition(NAME, ACTIVATE)  # out of order, which must not kill it
        for _ in range(2):
            assert client.transition(NAME, CONFIGURE)
            assert not client.send(FollowPath, "follow_path").accepted
            assert client.transition(NAME, ACTIVATE)
            client.wait(lambda: len(beats) > 3 and beats[-1].active)
            instances.add((beats[-1].id, beats[-1].instance_id))
            assert client.transition(NAME, DEACTIVATE)
            client.wait(lambda: not beats[-1].active)
            assert client.transition(NAME, CLEAN_UP)
            client.wait(lambda: not client.node.count_publishers("cmd_vel"))
            client.forget("follow_path")
        assert [name for name, _ in instances] == [NAME, NAME]

        assert client.transition(NAME, CONFIGURE)
        assert client.transition(NAME, ACTIVATE)
        client.wait_for_state(NAME, "active")
        client.wait(lambda: client.node.count_publishers("cmd_vel"))
        commands.clear()
        processes.running[NAME].terminate()
        client.wait(lambda: commands)
        assert commands[-1].twist == TwistStamped().twist
        assert processes.running[NAME].wait(10) == 0


def test_parameters_follow_the_preset_and_bad_ones_are_refused(tmp_path):
    with graph(tmp_path, [NAME], {"preset": "paper", "robot.max_speed": 50}) as (client, processes):
        (weight,) = client.call(GetParameters, f"{NAME}/get_parameters", names=["critics.goal"]).values
        assert weight.double_value == pytest.approx(20.0)
        assert not client.transition(NAME, CONFIGURE)
        assert "robot.max_speed is 50; expected a number from 0.01 to 5 m/s" in processes.log(NAME)
        assert "from 0.01 to 5" in set_parameter(client, "robot.max_speed", -1.0).reason
        assert set_parameter(client, "robot.max_speed", 1).successful
        assert client.transition(NAME, CONFIGURE)
        assert "clean up first" in set_parameter(client, "robot.max_speed", 0.5).reason


@pytest.mark.parametrize(("given", "meant"), [("robot.max_sped", "robot.max_speed"), ("Odom_Topik", "odom_topic")])
def test_a_misspelt_parameter_fails_configure(tmp_path, given, meant):
    with graph(tmp_path, [NAME], {given: 0.5}) as (client, processes):
        assert not client.transition(NAME, CONFIGURE)
        assert f"did you mean '{meant}'?" in processes.log(NAME)


def test_no_parameter_passes_for_a_misspelling_of_another():
    """All nodes can share one file. The controller has both names of the one close pair."""
    groups = [group.specs().keys() for group in GROUPS]
    alike = {name for own in groups for name in SPECS.keys() - own if nearest(name, own, _TYPO_SIMILARITY)}
    assert alike == {"speed_limit_topic", "speed_limit_topics"}
