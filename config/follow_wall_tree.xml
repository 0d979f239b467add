<!--
  A tree for Nav2's bt_navigator, made of stock nodes only: drive to the goal, then follow the wall on the left for 8 m.
  DriveOnHeading calls wall_follow_server because of its server_name. The other side is follow_right_wall.
  server_timeout is in milliseconds; Nav2's 20 is short for a Python node.
-->
<root BTCPP_format="4" main_tree_to_execute="MainTree">
  <BehaviorTree ID="MainTree">
    <Sequence name="GoalThenWall">
      <ComputePathToPose goal="{goal}" path="{path}" planner_id="GridBased" server_timeout="500"
                         error_code_id="{compute_path_error_code}"/>
      <FollowPath path="{path}" controller_id="FollowPath" server_timeout="500"
                  error_code_id="{follow_path_error_code}"/>
      <DriveOnHeading server_name="follow_left_wall" dist_to_travel="8.0" speed="0.3" time_allowance="60"
                      server_timeout="500" error_code_id="{follow_wall_error_code}"/>
    </Sequence>
  </BehaviorTree>
</root>
