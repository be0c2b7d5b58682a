<?xml version="1.0"?>
<!--
  A Stewart platform that carries 40 kg. Each of six legs has a universal joint at its foot, a slide, and a ball at its head.
  The feet lie on a circle of radius 500 mm and the heads on one of 300 mm, 600 mm higher. A leg's zero is mid-stroke.
  The dimensions and masses are plausible ones, and are no maker's.
-->
<robot name="stewart_platform">
  <material name="blue"><color rgba="0.25 0.5 0.75 1"/></material>
  <material name="steel"><color rgba="0.79 0.81 0.84 1"/></material>
  <link name="base"/>

  <link name="cross1">
    <inertial><mass value="0.2"/><inertia ixx="0.0001" iyy="0.0001" izz="0.0001" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="foot1_x" type="continuous">
    <parent link="base"/><child link="cross1"/><origin xyz="0.4924 -0.0868 0" rpy="0 0.49240438478894 -2.70504056603316"/><axis xyz="1 0 0"/>
  </joint>
  <link name="barrel1">
    <inertial><origin xyz="0 0 0.2"/><mass value="3"/><inertia ixx="0.0506" iyy="0.0506" izz="0.00184" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0.225"/><geometry><cylinder radius="0.028" length="0.45"/></geometry><material name="blue"/></visual>
  </link>
  <joint name="foot1_y" type="continuous">
    <parent link="cross1"/><child link="barrel1"/><axis xyz="0 1 0"/>
  </joint>
  <link name="rod1">
    <inertial><origin xyz="0 0 -0.2"/><mass value="1"/><inertia ixx="0.0133" iyy="0.0133" izz="9.8e-05" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 -0.21"/><geometry><cylinder radius="0.014" length="0.42"/></geometry><material name="steel"/></visual>
  </link>
  <joint name="leg1" type="prismatic">
    <parent link="barrel1"/><child link="rod1"/><origin xyz="0 0 0.68089066670061"/><axis xyz="0 0 1"/>
    <limit lower="-0.12" upper="0.12" effort="2000" velocity="0.5"/>
  </joint>

  <link name="cross2">
    <inertial><mass value="0.2"/><inertia ixx="0.0001" iyy="0.0001" izz="0.0001" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="foot2_x" type="continuous">
    <parent link="base"/><child link="cross2"/><origin xyz="0.4924 0.0868 0" rpy="0 0.49240438478894 2.70504056603316"/><axis xyz="1 0 0"/>
  </joint>
  <link name="barrel2">
    <inertial><origin xyz="0 0 0.2"/><mass value="3"/><inertia ixx="0.0506" iyy="0.0506" izz="0.00184" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0.225"/><geometry><cylinder radius="0.028" length="0.45"/></geometry><material name="blue"/></visual>
  </link>
  <joint name="foot2_y" type="continuous">
    <parent link="cross2"/><child link="barrel2"/><axis xyz="0 1 0"/>
  </joint>
  <link name="rod2">
    <inertial><origin xyz="0 0 -0.2"/><mass value="1"/><inertia ixx="0.0133" iyy="0.0133" izz="9.8e-05" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 -0.21"/><geometry><cylinder radius="0.014" length="0.42"/></geometry><material name="steel"/></visual>
  </link>
  <joint name="leg2" type="prismatic">
    <parent link="barrel2"/><child link="rod2"/><origin xyz="0 0 0.68089066670061"/><axis xyz="0 0 1"/>
    <limit lower="-0.12" upper="0.12" effort="2000" velocity="0.5"/>
  </joint>

  <link name="cross3">
    <inertial><mass value="0.2"/><inertia ixx="0.0001" iyy="0.0001" izz="0.0001" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="foot3_x" type="continuous">
    <parent link="base"/><child link="cross3"/><origin xyz="-0.171 0.4698 0" rpy="0 0.49233570468916 -0.61049686931876"/><axis xyz="1 0 0"/>
  </joint>
  <link name="barrel3">
    <inertial><origin xyz="0 0 0.2"/><mass value="3"/><inertia ixx="0.0506" iyy="0.0506" izz="0.00184" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0.225"/><geometry><cylinder radius="0.028" length="0.45"/></geometry><material name="blue"/></visual>
  </link>
  <joint name="foot3_y" type="continuous">
    <parent link="cross3"/><child link="barrel3"/><axis xyz="0 1 0"/>
  </joint>
  <link name="rod3">
    <inertial><origin xyz="0 0 -0.2"/><mass value="1"/><inertia ixx="0.0133" iyy="0.0133" izz="9.8e-05" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 -0.21"/><geometry><cylinder radius="0.014" length="0.42"/></geometry><material name="steel"/></visual>
  </link>
  <joint name="leg3" type="prismatic">
    <parent link="barrel3"/><child link="rod3"/><origin xyz="0 0 0.68086558144762"/><axis xyz="0 0 1"/>
    <limit lower="-0.12" upper="0.12" effort="2000" velocity="0.5"/>
  </joint>

  <link name="cross4">
    <inertial><mass value="0.2"/><inertia ixx="0.0001" iyy="0.0001" izz="0.0001" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="foot4_x" type="continuous">
    <parent link="base"/><child link="cross4"/><origin xyz="-0.3214 0.383 0" rpy="0 0.49231644075888 -1.4836811273868"/><axis xyz="1 0 0"/>
  </joint>
  <link name="barrel4">
    <inertial><origin xyz="0 0 0.2"/><mass value="3"/><inertia ixx="0.0506" iyy="0.0506" izz="0.00184" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0.225"/><geometry><cylinder radius="0.028" length="0.45"/></geometry><material name="blue"/></visual>
  </link>
  <joint name="foot4_y" type="continuous">
    <parent link="cross4"/><child link="barrel4"/><axis xyz="0 1 0"/>
  </joint>
  <link name="rod4">
    <inertial><origin xyz="0 0 -0.2"/><mass value="1"/><inertia ixx="0.0133" iyy="0.0133" izz="9.8e-05" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 -0.21"/><geometry><cylinder radius="0.014" length="0.42"/></geometry><material name="steel"/></visual>
  </link>
  <joint name="leg4" type="prismatic">
    <parent link="barrel4"/><child link="rod4"/><origin xyz="0 0 0.68085854624878"/><axis xyz="0 0 1"/>
    <limit lower="-0.12" upper="0.12" effort="2000" velocity="0.5"/>
  </joint>

  <link name="cross5">
    <inertial><mass value="0.2"/><inertia ixx="0.0001" iyy="0.0001" izz="0.0001" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="foot5_x" type="continuous">
    <parent link="base"/><child link="cross5"/><origin xyz="-0.3214 -0.383 0" rpy="0 0.49231644075888 1.4836811273868"/><axis xyz="1 0 0"/>
  </joint>
  <link name="barrel5">
    <inertial><origin xyz="0 0 0.2"/><mass value="3"/><inertia ixx="0.0506" iyy="0.0506" izz="0.00184" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0.225"/><geometry><cylinder radius="0.028" length="0.45"/></geometry><material name="blue"/></visual>
  </link>
  <joint name="foot5_y" type="continuous">
    <parent link="cross5"/><child link="barrel5"/><axis xyz="0 1 0"/>
  </joint>
  <link name="rod5">
    <inertial><origin xyz="0 0 -0.2"/><mass value="1"/><inertia ixx="0.0133" iyy="0.0133" izz="9.8e-05" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 -0.21"/><geometry><cylinder radius="0.014" length="0.42"/></geometry><material name="steel"/></visual>
  </link>
  <joint name="leg5" type="prismatic">
    <parent link="barrel5"/><child link="rod5"/><origin xyz="0 0 0.68085854624878"/><axis xyz="0 0 1"/>
    <limit lower="-0.12" upper="0.12" effort="2000" velocity="0.5"/>
  </joint>

  <link name="cross6">
    <inertial><mass value="0.2"/><inertia ixx="0.0001" iyy="0.0001" izz="0.0001" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="foot6_x" type="continuous">
    <parent link="base"/><child link="cross6"/><origin xyz="-0.171 -0.4698 0" rpy="0 0.49233570468916 0.61049686931876"/><axis xyz="1 0 0"/>
  </joint>
  <link name="barrel6">
    <inertial><origin xyz="0 0 0.2"/><mass value="3"/><inertia ixx="0.0506" iyy="0.0506" izz="0.00184" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0.225"/><geometry><cylinder radius="0.028" length="0.45"/></geometry><material name="blue"/></visual>
  </link>
  <joint name="foot6_y" type="continuous">
    <parent link="cross6"/><child link="barrel6"/><axis xyz="0 1 0"/>
  </joint>
  <link name="rod6">
    <inertial><origin xyz="0 0 -0.2"/><mass value="1"/><inertia ixx="0.0133" iyy="0.0133" izz="9.8e-05" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 -0.21"/><geometry><cylinder radius="0.014" length="0.42"/></geometry><material name="steel"/></visual>
  </link>
  <joint name="leg6" type="prismatic">
    <parent link="barrel6"/><child link="rod6"/><origin xyz="0 0 0.68086558144762"/><axis xyz="0 0 1"/>
    <limit lower="-0.12" upper="0.12" effort="2000" velocity="0.5"/>
  </joint>

  <!-- A URDF is a tree, so the platform stands on one leg, and loops join it to the other five. -->
  <link name="platform">
    <inertial><origin xyz="-0.2007 0.2229 0.08"/><mass value="40"/><inertia ixx="1.1" iyy="1.1" izz="1.8" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="head1" type="spherical">
    <parent link="rod1"/><child link="platform"/><origin rpy="-0.22305874878211 0.44273178071911 2.65464177651758"/>
  </joint>
  <loop name="head2" type="ball">
    <predecessor link="rod2"/>
    <successor link="platform"><origin xyz="0 0.4458 0"/></successor>
  </loop>
  <loop name="head3" type="ball">
    <predecessor link="rod3"/>
    <successor link="platform"><origin xyz="-0.108 0.5082 0"/></successor>
  </loop>
  <loop name="head4" type="ball">
    <predecessor link="rod4"/>
    <successor link="platform"><origin xyz="-0.4941 0.2853 0"/></successor>
  </loop>
  <loop name="head5" type="ball">
    <predecessor link="rod5"/>
    <successor link="platform"><origin xyz="-0.4941 0.1605 0"/></successor>
  </loop>
  <loop name="head6" type="ball">
    <predecessor link="rod6"/>
    <successor link="platform"><origin xyz="-0.108 -0.0624 0"/></successor>
  </loop>

  <linkrig format="1">
    <input joint="leg1" speed="0.1"/>
    <input joint="leg2" speed="0.1"/>
    <input joint="leg3" speed="0.1"/>
    <input joint="leg4" speed="0.1"/>
    <input joint="leg5" speed="0.1"/>
    <input joint="leg6" speed="0.1"/>
    <tracer name="centre" link="platform" xyz="-0.2007 0.2229 0"/>
  </linkrig>
</robot>
