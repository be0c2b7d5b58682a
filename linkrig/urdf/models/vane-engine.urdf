<?xml version="1.0" encoding="utf-8"?>
<robot name="vane-engine">
  <link name="ground">
    <inertial>
      <origin xyz="0 0 0" rpy="1.570796326794897 0 0"/>
      <mass value="0"/>
      <inertia ixx="0" ixy="0" ixz="0" iyy="0" iyz="0" izz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0.038 0.08" rpy="1.570796326794897 -1.570796326794897 0"/>
      <geometry>
        <box size="0.16 0.024 0.008"/>
      </geometry>
      <material name="colour_6b7480">
        <color rgba="0.42 0.455 0.502 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0.038 0" rpy="1.570796326794897 0 0"/>
      <geometry>
        <cylinder radius="0.018" length="0.008"/>
      </geometry>
      <material name="colour_6b7480">
        <color rgba="0.42 0.455 0.502 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0.038 0.16" rpy="1.570796326794897 0 0"/>
      <geometry>
        <cylinder radius="0.018" length="0.008"/>
      </geometry>
      <material name="colour_6b7480">
        <color rgba="0.42 0.455 0.502 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0.03 0" rpy="1.570796326794897 0 0"/>
      <geometry>
        <mesh filename="vane-engine_meshes/plate1.obj"/>
      </geometry>
      <material name="colour_c9ced6">
        <color rgba="0.788 0.808 0.839 1"/>
      </material>
    </visual>
  </link>
  <link name="crank">
    <inertial>
      <origin xyz="0 -0.00421322522714452 0" rpy="0 0 0"/>
      <mass value="0.2357"/>
      <inertia ixx="9.669e-05" ixy="0" ixz="0" iyy="9.669e-05" iyz="0" izz="0.0001758"/>
    </inertial>
    <visual>
      <origin xyz="0 0.02 0" rpy="0 0 1.570796326794897"/>
      <geometry>
        <box size="0.04 0.014 0.01"/>
      </geometry>
      <material name="colour_d9822b">
        <color rgba="0.851 0.51 0.169 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0105" length="0.01"/>
      </geometry>
      <material name="colour_d9822b">
        <color rgba="0.851 0.51 0.169 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0.04 0" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0105" length="0.01"/>
      </geometry>
      <material name="colour_d9822b">
        <color rgba="0.851 0.51 0.169 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <mesh filename="vane-engine_meshes/plate2.obj"/>
      </geometry>
      <material name="colour_d9822b">
        <color rgba="0.851 0.51 0.169 1"/>
      </material>
    </visual>
  </link>
  <link name="upper_crank">
    <inertial>
      <origin xyz="0 -0.00421322522714451 0" rpy="0 0 0"/>
      <mass value="0.2357"/>
      <inertia ixx="9.669e-05" ixy="0" ixz="0" iyy="9.669e-05" iyz="0" izz="0.0001758"/>
    </inertial>
    <visual>
      <origin xyz="0 0.02 0" rpy="0 0 1.570796326794897"/>
      <geometry>
        <box size="0.04 0.014 0.01"/>
      </geometry>
      <material name="colour_d9822b">
        <color rgba="0.851 0.51 0.169 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0105" length="0.01"/>
      </geometry>
      <material name="colour_d9822b">
        <color rgba="0.851 0.51 0.169 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0.04 0" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0105" length="0.01"/>
      </geometry>
      <material name="colour_d9822b">
        <color rgba="0.851 0.51 0.169 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <mesh filename="vane-engine_meshes/plate3.obj"/>
      </geometry>
      <material name="colour_d9822b">
        <color rgba="0.851 0.51 0.169 1"/>
      </material>
    </visual>
  </link>
  <link name="yoke">
    <inertial>
      <origin xyz="0 0.08 0" rpy="0 0 0"/>
      <mass value="0.1694"/>
      <inertia ixx="0.000380105" ixy="0" ixz="0" iyy="0.000380105" iyz="0" izz="0.0006911"/>
    </inertial>
    <visual>
      <origin xyz="-0.0108 0.08 0.012" rpy="0 0 1.570796326794897"/>
      <geometry>
        <box size="0.16 0.0048 0.008"/>
      </geometry>
      <material name="colour_3f7fbf">
        <color rgba="0.247 0.498 0.749 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0.0108 0.08 0.012" rpy="0 0 1.570796326794897"/>
      <geometry>
        <box size="0.16 0.0048 0.008"/>
      </geometry>
      <material name="colour_3f7fbf">
        <color rgba="0.247 0.498 0.749 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0.012" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0136" length="0.008"/>
      </geometry>
      <material name="colour_3f7fbf">
        <color rgba="0.247 0.498 0.749 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0.16 0.012" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0136" length="0.008"/>
      </geometry>
      <material name="colour_3f7fbf">
        <color rgba="0.247 0.498 0.749 1"/>
      </material>
    </visual>
  </link>
  <link name="slider">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <mass value="0.03617"/>
      <inertia ixx="1.3794e-06" ixy="0" ixz="0" iyy="1.3794e-06" iyz="0" izz="2.508e-06"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.012" rpy="0 0 1.570796326794897"/>
      <geometry>
        <box size="0.024 0.016 0.012"/>
      </geometry>
      <material name="colour_b5524a">
        <color rgba="0.71 0.322 0.29 1"/>
      </material>
    </visual>
  </link>
  <link name="vane">
    <inertial>
      <origin xyz="0 0.041306999288872 0" rpy="0 0 0"/>
      <mass value="0.2619"/>
      <inertia ixx="0.00028215" ixy="0" ixz="0" iyy="0.00028215" iyz="0" izz="0.000513"/>
    </inertial>
    <visual>
      <origin xyz="0 0 -0.018" rpy="0 0 0"/>
      <geometry>
        <mesh filename="vane-engine_meshes/plate4.obj"/>
      </geometry>
      <material name="colour_4a9d63">
        <color rgba="0.29 0.616 0.388 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 -0.025 0.024" rpy="0 0 -1.570796326794897"/>
      <geometry>
        <box size="0.05 0.0088 0.008"/>
      </geometry>
      <material name="colour_4a9d63">
        <color rgba="0.29 0.616 0.388 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0.024" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0066" length="0.008"/>
      </geometry>
      <material name="colour_4a9d63">
        <color rgba="0.29 0.616 0.388 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 -0.05 0.024" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0066" length="0.008"/>
      </geometry>
      <material name="colour_4a9d63">
        <color rgba="0.29 0.616 0.388 1"/>
      </material>
    </visual>
  </link>
  <joint name="crank" type="continuous" independent="true">
    <parent link="ground"/>
    <child link="crank"/>
    <origin xyz="0 0 0" rpy="1.570796326794897 0 0"/>
    <axis xyz="0 0 -1"/>
  </joint>
  <joint name="upper_crank" type="continuous" independent="false">
    <parent link="ground"/>
    <child link="upper_crank"/>
    <origin xyz="0 0 0.16" rpy="1.570796326794897 0 0"/>
    <axis xyz="0 0 -1"/>
  </joint>
  <joint name="vane" type="continuous" independent="false">
    <parent link="ground"/>
    <child link="vane"/>
    <origin xyz="0 0 0.13" rpy="1.570796326794897 0 0"/>
    <axis xyz="0 0 -1"/>
  </joint>
  <joint name="crank_pin" type="continuous" independent="false">
    <parent link="crank"/>
    <child link="yoke"/>
    <origin xyz="0 0.04 0" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
  </joint>
  <joint name="slider" type="prismatic" independent="false">
    <parent link="yoke"/>
    <child link="slider"/>
    <origin xyz="0 0.04 0" rpy="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1000000" upper="1000000" effort="1000000000" velocity="1000000"/>
  </joint>
  <loop name="upper_crank_pin" type="revolute">
    <predecessor link="upper_crank">
      <origin xyz="0 0.04 0" rpy="0 0 0"/>
    </predecessor>
    <successor link="yoke">
      <origin xyz="0 0.16 0" rpy="0 0 0"/>
    </successor>
    <axis xyz="0 0 1"/>
  </loop>
  <loop name="shank_pin" type="revolute">
    <predecessor link="vane">
      <origin xyz="0 -0.05 0" rpy="0 0 0"/>
    </predecessor>
    <successor link="slider">
      <origin xyz="0 0 0" rpy="0 0 0"/>
    </successor>
    <axis xyz="0 0 -1"/>
  </loop>
  <linkrig format="1">
    <plane link="ground" xyz="0 0 0" x_axis="1 0 0" y_axis="0 0 1"/>
    <gravity xyz="0 0 -9.81"/>
    <input joint="crank" travel="0 6.283185307179586" speed="10"/>
    <output joint="vane"/>
    <output joint="slider"/>
    <start joint="crank" q="0"/>
    <start joint="upper_crank" q="0"/>
    <start joint="vane" q="0"/>
    <start joint="crank_pin" q="0"/>
    <start joint="slider" q="0"/>
    <start joint="upper_crank_pin" q="0"/>
    <start joint="shank_pin" q="0"/>
    <branch joint="upper_crank" rate="1"/>
  </linkrig>
</robot>
<!-- Written by linkrig. Checksum as written: 286e0ffe70d9c5e9 -->
