<?xml version="1.0"?>
<!-- Gazebo's sensors see the robot too, so every body here stays out of every sensor's view. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:property name="scan_height" value="0.3"/>
  <xacro:property name="camera_height" value="0.35"/>

  <xacro:macro name="rays" params="frame topic count width nearest farthest">
    <gazebo reference="${frame}">
      <sensor name="${frame}" type="gpu_lidar">
        <always_on>true</always_on>
        <update_rate>10</update_rate>
        <topic>$(arg namespace)/${topic}</topic>
        <gz_frame_id>${frame}</gz_frame_id>
        <lidar>
          <scan>
            <horizontal>
              <samples>${count}</samples>
              <resolution>1</resolution>
              <min_angle>${-radians(width) / 2}</min_angle>
              <max_angle>${radians(width) / 2}</max_angle>
            </horizontal>
          </scan>
          <range><min>${nearest}</min><max>${farthest}</max><resolution>0.001</resolution></range>
          <noise><type>gaussian</type><mean>0</mean><stddev>0.01</stddev></noise>
        </lidar>
      </sensor>
    </gazebo>
  </xacro:macro>

  <xacro:macro name="laser">
    <xacro:property name="tall" value="${scan_height - 0.01 - deck}"/>
    <xacro:fix child="laser" xyz="0 0 ${scan_height}"/>
    <xacro:cylinder name="laser" mass="0.16" radius="0.025" length="${tall}" z="${-0.01 - tall / 2}"/>
    <xacro:rays frame="laser" topic="scan" count="667" width="240" nearest="0.06" farthest="5.6"/>
  </xacro:macro>

  <xacro:macro name="camera" params="name bearing">
    <xacro:fix child="${name}" xyz="0 0 ${camera_height}" rpy="0 0 ${radians(bearing)}"/>
    <xacro:box name="${name}" mass="0.07" depth="0.025" width="0.05" height="0.025" x="-0.05"/>
    <xacro:fix child="${name}_optical" parent="${name}" rpy="${-pi / 2} 0 ${-pi / 2}"/>
    <link name="${name}_optical"/>
    <gazebo reference="${name}">
      <sensor name="${name}" type="rgbd_camera">
        <always_on>true</always_on>
        <update_rate>10</update_rate>
        <topic>$(arg namespace)/${name}</topic>
        <gz_frame_id>${name}_optical</gz_frame_id>
        <camera>
          <horizontal_fov>${radians(87)}</horizontal_fov>
          <image><width>160</width><height>120</height></image>
          <clip><near>0.1</near><far>8.0</far></clip>
          <optical_frame_id>${name}_optical</optical_frame_id>
        </camera>
      </sensor>
    </gazebo>
  </xacro:macro>

  <xacro:macro name="cameras">
    <xacro:fix child="mast" xyz="-0.05 0 ${(deck + camera_height) / 2}"/>
    <xacro:cylinder name="mast" mass="0.05" radius="0.012" length="${camera_height - deck}" colour="light"/>
    <xacro:camera name="camera_left" bearing="40"/>
    <xacro:camera name="camera_right" bearing="-40"/>
  </xacro:macro>

  <!-- Gazebo has no sonar: the bridge reports the nearest of a fan of rays. A body would be in the laser's way. -->
  <xacro:macro name="sonar" params="name bearing">
    <xacro:property name="yaw" value="${radians(bearing)}"/>
    <xacro:fix child="sonar_${name}" xyz="${radius * cos(yaw)} ${radius * sin(yaw)} ${scan_height}" rpy="0 0 ${yaw}"/>
    <link name="sonar_${name}"/>
    <xacro:rays frame="sonar_${name}" topic="sonar" count="11" width="50" nearest="0.2" farthest="2.0"/>
  </xacro:macro>

  <xacro:macro name="sonar_pairs" params="count">
    <xacro:sonar name="left_${count}" bearing="${22.5 * count}"/>
    <xacro:sonar name="right_${count}" bearing="${-22.5 * count}"/>
    <xacro:if value="${count > 1}"><xacro:sonar_pairs count="${count - 1}"/></xacro:if>
  </xacro:macro>

  <xacro:macro name="sonar_ring">
    <xacro:sonar name="front" bearing="0"/>
    <xacro:sonar name="back" bearing="180"/>
    <xacro:sonar_pairs count="5"/>
  </xacro:macro>

  <xacro:macro name="imu">
    <xacro:fix child="imu_link" xyz="0 0 0.06"/>
    <link name="imu_link"/>
    <gazebo reference="imu_link">
      <sensor name="imu" type="imu">
        <always_on>true</always_on>
        <update_rate>250</update_rate>
        <topic>$(arg namespace)/imu</topic>
        <gz_frame_id>imu_link</gz_frame_id>
      </sensor>
    </gazebo>
  </xacro:macro>
</robot>
