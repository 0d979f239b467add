<?xml version="1.0"?>
<!-- Links that are one solid of even density, centred at (x, 0, z) in their own frame. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:macro name="fix" params="child parent:=base_link xyz:='0 0 0' rpy:='0 0 0'">
    <joint name="${child}_joint" type="fixed">
      <parent link="${parent}"/>
      <child link="${child}"/>
      <origin xyz="${xyz}" rpy="${rpy}"/>
    </joint>
  </xacro:macro>

  <!-- With a `contact` radius it collides as a ball of that size. -->
  <xacro:macro name="solid" params="name mass ixx iyy izz x z colour contact:=0 *shape">
    <link name="${name}">
      <inertial>
        <origin xyz="${x} 0 ${z}"/>
        <mass value="${mass}"/>
        <inertia ixx="${ixx}" iyy="${iyy}" izz="${izz}" ixy="0" ixz="0" iyz="0"/>
      </inertial>
      <visual>
        <origin xyz="${x} 0 ${z}"/>
        <geometry><xacro:insert_block name="shape"/></geometry>
        <material name="${colour}"/>
      </visual>
      <collision>
        <origin xyz="${x} 0 ${z}"/>
        <geometry>
          <xacro:if value="${contact > 0}"><sphere radius="${contact}"/></xacro:if>
          <xacro:unless value="${contact > 0}"><xacro:insert_block name="shape"/></xacro:unless>
        </geometry>
      </collision>
    </link>
  </xacro:macro>

  <xacro:macro name="cylinder" params="name mass radius length z:=0 colour:=dark contact:=0">
    <xacro:property name="across" value="${mass * (3 * radius**2 + length**2) / 12}"/>
    <xacro:solid name="${name}" mass="${mass}" x="0" z="${z}" colour="${colour}" contact="${contact}"
                 ixx="${across}" iyy="${across}" izz="${mass * radius**2 / 2}">
      <cylinder radius="${radius}" length="${length}"/>
    </xacro:solid>
  </xacro:macro>

  <xacro:macro name="ball" params="name mass radius">
    <xacro:property name="moment" value="${2 * mass * radius**2 / 5}"/>
    <xacro:solid name="${name}" mass="${mass}" x="0" z="0" colour="light"
                 ixx="${moment}" iyy="${moment}" izz="${moment}">
      <sphere radius="${radius}"/>
    </xacro:solid>
  </xacro:macro>

  <xacro:macro name="box" params="name mass depth width height x:=0">
    <xacro:solid name="${name}" mass="${mass}" x="${x}" z="0" colour="light"
                 ixx="${mass * (width**2 + height**2) / 12}" iyy="${mass * (depth**2 + height**2) / 12}"
                 izz="${mass * (depth**2 + width**2) / 12}">
      <box size="${depth} ${width} ${height}"/>
    </xacro:solid>
  </xacro:macro>
</robot>
