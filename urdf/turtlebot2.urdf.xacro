<?xml version="1.0"?>
<!--
  A TurtleBot2 from primitives, with the sensors of the embedded simulator in the same places.
  base_link is on the floor, because the depth cameras measure heights from it.
-->
<robot name="turtlebot2" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:arg name="laser" default="true"/>
  <xacro:arg name="cameras" default="false"/>
  <xacro:arg name="sonar" default="false"/>
  <xacro:arg name="imu" default="false"/>
  <!-- Goes before each of Gazebo's topics: empty, or such as /robot1. -->
  <xacro:arg name="namespace" default=""/>

  <xacro:include filename="parts.xacro"/>
  <xacro:include filename="sensors.xacro"/>

  <xacro:property name="radius" value="0.178"/>
  <xacro:property name="wheel_radius" value="0.035"/>
  <xacro:property name="track" value="0.23"/>
  <xacro:property name="caster_radius" value="0.017"/>
  <xacro:property name="deck" value="0.2"/>  <!-- the top plate, which is too low for the cameras to see -->

  <material name="dark"><color rgba="0.15 0.15 0.15 1"/></material>
  <material name="light"><color rgba="0.7 0.7 0.7 1"/></material>

  <link name="base_footprint"/>
  <xacro:fix child="base_link" parent="base_footprint"/>
  <xacro:cylinder name="base_link" mass="2.4" radius="${radius}" length="0.109" z="0.0647"/>

  <xacro:fix child="plate" xyz="0 0 ${deck - 0.003}"/>
  <xacro:cylinder name="plate" mass="0.4" radius="0.16" length="0.006"/>
  <xacro:fix child="riser" xyz="0 0 0.1566"/>
  <xacro:cylinder name="riser" mass="0.15" radius="0.06" length="0.0748" colour="light"/>

  <xacro:macro name="wheel" params="side y">
    <joint name="wheel_${side}_joint" type="continuous">
      <parent link="base_link"/>
      <child link="wheel_${side}"/>
      <origin xyz="0 ${y} ${wheel_radius}" rpy="${-pi / 2} 0 0"/>
      <axis xyz="0 0 1"/>
    </joint>
    <!-- In Gazebo a cylinder rides on one of its rims, which makes odometry miscount turns by up to 9 %. -->
    <xacro:cylinder name="wheel_${side}" mass="0.1" radius="${wheel_radius}" length="0.0206" contact="${wheel_radius}"/>
    <gazebo reference="wheel_${side}"><mu1>1.0</mu1><mu2>1.0</mu2></gazebo>
  </xacro:macro>
  <xacro:wheel side="left" y="${track / 2}"/>
  <xacro:wheel side="right" y="${-track / 2}"/>

  <!-- They slide instead of rolling, and clear the floor a little so that they never lift the wheels. -->
  <xacro:macro name="caster" params="end x">
    <xacro:fix child="caster_${end}" xyz="${x} 0 ${caster_radius + 0.0002}"/>
    <xacro:ball name="caster_${end}" mass="0.02" radius="${caster_radius}"/>
    <gazebo reference="caster_${end}"><mu1>0.0</mu1><mu2>0.0</mu2></gazebo>
  </xacro:macro>
  <xacro:caster end="front" x="0.115"/>
  <xacro:caster end="back" x="-0.135"/>

  <xacro:if value="$(arg laser)"><xacro:laser/></xacro:if>
  <xacro:if value="$(arg cameras)"><xacro:cameras/></xacro:if>
  <xacro:if value="$(arg sonar)"><xacro:sonar_ring/></xacro:if>
  <xacro:if value="$(arg imu)"><xacro:imu/></xacro:if>

  <gazebo>
    <plugin filename="gz-sim-diff-drive-system" name="gz::sim::systems::DiffDrive">
      <left_joint>wheel_left_joint</left_joint>
      <right_joint>wheel_right_joint</right_joint>
      <wheel_separation>${track}</wheel_separation>
      <wheel_radius>${wheel_radius}</wheel_radius>
      <max_linear_velocity>0.65</max_linear_velocity>
      <min_linear_velocity>-0.65</min_linear_velocity>
      <max_angular_velocity>2.0</max_angular_velocity>
      <min_angular_velocity>-2.0</min_angular_velocity>
      <max_linear_acceleration>1.0</max_linear_acceleration>
      <min_linear_acceleration>-1.0</min_linear_acceleration>
      <max_angular_acceleration>3.0</max_angular_acceleration>
      <min_angular_acceleration>-3.0</min_angular_acceleration>
      <topic>$(arg namespace)/cmd_vel</topic>
      <odom_topic>$(arg namespace)/odom</odom_topic>
      <tf_topic>$(arg namespace)/tf</tf_topic>
      <frame_id>odom</frame_id>
      <child_frame_id>base_footprint</child_frame_id>
      <odom_publish_frequency>50</odom_publish_frequency>
    </plugin>
    <plugin filename="gz-sim-joint-state-publisher-system" name="gz::sim::systems::JointStatePublisher">
      <joint_name>wheel_left_joint</joint_name>
      <joint_name>wheel_right_joint</joint_name>
      <topic>$(arg namespace)/joint_states</topic>
      <update_rate>50</update_rate>
    </plugin>
  </gazebo>
</robot>
