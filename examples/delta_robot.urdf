<?xml version="1.0"?>
<!--
  A delta robot. Each of three arms holds the platform by two rods with a ball at each end, so the platform never turns.
  The motors are 150 mm from the middle and the platform's edges 50 mm; the arms are 260 mm long and the rods 600 mm.
  The dimensions and masses are plausible ones, and are no maker's.
-->
<robot name="delta_robot">
  <link name="base"/>

  <link name="arm1">
    <inertial><origin xyz="0.11 0 0"/><mass value="0.45"/><inertia ixx="0.0004" iyy="0.0032" izz="0.0035" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="motor1" type="revolute">
    <parent link="base"/><child link="arm1"/><origin xyz="0.15 0 0"/><axis xyz="0 1 0"/>
    <limit lower="-0.6" upper="1.4" effort="40" velocity="20"/>
  </joint>
  <link name="rod1a">
    <inertial><origin xyz="0.3 0 0"/><mass value="0.06"/><inertia ixx="1.92e-06" iyy="0.0018" izz="0.0018" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="elbow1a" type="spherical">
    <parent link="arm1"/><child link="rod1a"/><origin xyz="0.26 0.05 0" rpy="0 2.21429743558818 0"/>
  </joint>
  <link name="rod1b">
    <inertial><origin xyz="0.3 0 0"/><mass value="0.06"/><inertia ixx="1.92e-06" iyy="0.0018" izz="0.0018" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="elbow1b" type="spherical">
    <parent link="arm1"/><child link="rod1b"/><origin xyz="0.26 -0.05 0" rpy="0 2.21429743558818 0"/>
  </joint>

  <link name="arm2">
    <inertial><origin xyz="0.11 0 0"/><mass value="0.45"/><inertia ixx="0.0004" iyy="0.0032" izz="0.0035" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="motor2" type="revolute">
    <parent link="base"/><child link="arm2"/><origin xyz="-0.075 0.12990381056767 0" rpy="0 0 2.0943951023932"/><axis xyz="0 1 0"/>
    <limit lower="-0.6" upper="1.4" effort="40" velocity="20"/>
  </joint>
  <link name="rod2a">
    <inertial><origin xyz="0.3 0 0"/><mass value="0.06"/><inertia ixx="1.92e-06" iyy="0.0018" izz="0.0018" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="elbow2a" type="spherical">
    <parent link="arm2"/><child link="rod2a"/><origin xyz="0.26 0.05 0" rpy="0 2.21429743558818 0"/>
  </joint>
  <link name="rod2b">
    <inertial><origin xyz="0.3 0 0"/><mass value="0.06"/><inertia ixx="1.92e-06" iyy="0.0018" izz="0.0018" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="elbow2b" type="spherical">
    <parent link="arm2"/><child link="rod2b"/><origin xyz="0.26 -0.05 0" rpy="0 2.21429743558818 0"/>
  </joint>

  <link name="arm3">
    <inertial><origin xyz="0.11 0 0"/><mass value="0.45"/><inertia ixx="0.0004" iyy="0.0032" izz="0.0035" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="motor3" type="revolute">
    <parent link="base"/><child link="arm3"/><origin xyz="-0.075 -0.12990381056767 0" rpy="0 0 -2.0943951023932"/><axis xyz="0 1 0"/>
    <limit lower="-0.6" upper="1.4" effort="40" velocity="20"/>
  </joint>
  <link name="rod3a">
    <inertial><origin xyz="0.3 0 0"/><mass value="0.06"/><inertia ixx="1.92e-06" iyy="0.0018" izz="0.0018" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="elbow3a" type="spherical">
    <parent link="arm3"/><child link="rod3a"/><origin xyz="0.26 0.05 0" rpy="0 2.21429743558818 0"/>
  </joint>
  <link name="rod3b">
    <inertial><origin xyz="0.3 0 0"/><mass value="0.06"/><inertia ixx="1.92e-06" iyy="0.0018" izz="0.0018" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="elbow3b" type="spherical">
    <parent link="arm3"/><child link="rod3b"/><origin xyz="0.26 -0.05 0" rpy="0 2.21429743558818 0"/>
  </joint>

  <!-- A URDF is a tree, so the platform hangs from one rod, and loops join it to the other five. -->
  <link name="platform">
    <inertial><origin xyz="-0.05 -0.05 -0.01"/><mass value="0.5"/><inertia ixx="0.0006" iyy="0.0006" izz="0.0011" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="wrist1a" type="spherical">
    <parent link="rod1a"/><child link="platform"/><origin xyz="0.6 0 0" rpy="0 -2.21429743558818 0"/>
  </joint>
  <loop name="wrist1b" type="ball">
    <predecessor link="rod1b"><origin xyz="0.6 0 0"/></predecessor>
    <successor link="platform"><origin xyz="0 -0.1 0"/></successor>
  </loop>
  <loop name="wrist2a" type="ball">
    <predecessor link="rod2a"><origin xyz="0.6 0 0"/></predecessor>
    <successor link="platform"><origin xyz="-0.11830127018922 -0.03169872981078 0"/></successor>
  </loop>
  <loop name="wrist2b" type="ball">
    <predecessor link="rod2b"><origin xyz="0.6 0 0"/></predecessor>
    <successor link="platform"><origin xyz="-0.03169872981078 0.01830127018922 0"/></successor>
  </loop>
  <loop name="wrist3a" type="ball">
    <predecessor link="rod3a"><origin xyz="0.6 0 0"/></predecessor>
    <successor link="platform"><origin xyz="-0.03169872981078 -0.11830127018922 0"/></successor>
  </loop>
  <loop name="wrist3b" type="ball">
    <predecessor link="rod3b"><origin xyz="0.6 0 0"/></predecessor>
    <successor link="platform"><origin xyz="-0.11830127018922 -0.06830127018922 0"/></successor>
  </loop>

  <linkrig format="1">
    <input joint="motor1" speed="3"/>
    <input joint="motor2" speed="3"/>
    <input joint="motor3" speed="3"/>
    <tracer name="tool" link="platform" xyz="-0.05 -0.05 -0.04"/>
  </linkrig>
</robot>
