<?xml version="1.0" encoding="utf-8"?>
<robot name="six-bar">
  <link name="ground">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <mass value="0"/>
      <inertia ixx="0" ixy="0" ixz="0" iyy="0" iyz="0" izz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.05 0 -0.0096" rpy="0 0 0"/>
      <geometry>
        <box size="0.1 0.018 0.0084"/>
      </geometry>
      <material name="colour_6b7480">
        <color rgba="0.42 0.455 0.502 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 -0.0096" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0135" length="0.0084"/>
      </geometry>
      <material name="colour_6b7480">
        <color rgba="0.42 0.455 0.502 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0.1 0 -0.0096" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0135" length="0.0084"/>
      </geometry>
      <material name="colour_6b7480">
        <color rgba="0.42 0.455 0.502 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="-0.06 0.189549438231269 -0.0096" rpy="0 0 1.570796326794897"/>
      <geometry>
        <box size="0.303706238640607 0.012 0.0084"/>
      </geometry>
      <material name="colour_6b7480">
        <color rgba="0.42 0.455 0.502 1"/>
      </material>
    </visual>
  </link>
  <link name="crank">
    <inertial>
      <origin xyz="-0.00614952635113014 0 0" rpy="0 0 0"/>
      <mass value="0.1702"/>
      <inertia ixx="6.7485e-05" ixy="0" ixz="0" iyy="6.7485e-05" iyz="0" izz="0.0001227"/>
    </inertial>
    <visual>
      <origin xyz="0.02 0 0" rpy="0 0 0"/>
      <geometry>
        <box size="0.04 0.012 0.0084"/>
      </geometry>
      <material name="colour_d9822b">
        <color rgba="0.851 0.51 0.169 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.009" length="0.0084"/>
      </geometry>
      <material name="colour_d9822b">
        <color rgba="0.851 0.51 0.169 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0.04 0 0" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.009" length="0.0084"/>
      </geometry>
      <material name="colour_d9822b">
        <color rgba="0.851 0.51 0.169 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <mesh filename="six-bar_meshes/plate1.obj"/>
      </geometry>
      <material name="colour_d9822b">
        <color rgba="0.851 0.51 0.169 1"/>
      </material>
    </visual>
  </link>
  <link name="coupler">
    <inertial>
      <origin xyz="-0.03 0 0" rpy="0 0 0"/>
      <mass value="0.08104"/>
      <inertia ixx="2.5509e-05" ixy="0" ixz="0" iyy="2.5509e-05" iyz="0" izz="4.638e-05"/>
    </inertial>
    <visual>
      <origin xyz="-0.03 0 0.0096" rpy="0 0 3.141592653589793"/>
      <geometry>
        <box size="0.06 0.012 0.0084"/>
      </geometry>
      <material name="colour_3f7fbf">
        <color rgba="0.247 0.498 0.749 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0.0096" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.009" length="0.0084"/>
      </geometry>
      <material name="colour_3f7fbf">
        <color rgba="0.247 0.498 0.749 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="-0.06 0 0.0096" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.009" length="0.0084"/>
      </geometry>
      <material name="colour_3f7fbf">
        <color rgba="0.247 0.498 0.749 1"/>
      </material>
    </visual>
  </link>
  <link name="rocker">
    <inertial>
      <origin xyz="0.08 0 0" rpy="0 0 0"/>
      <mass value="0.1602"/>
      <inertia ixx="0.000268235" ixy="0" ixz="0" iyy="0.000268235" iyz="0" izz="0.0004877"/>
    </inertial>
    <visual>
      <origin xyz="0.08 0 0.0192" rpy="0 0 0"/>
      <geometry>
        <box size="0.16 0.012 0.0084"/>
      </geometry>
      <material name="colour_4a9d63">
        <color rgba="0.29 0.616 0.388 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0.0192" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.009" length="0.0084"/>
      </geometry>
      <material name="colour_4a9d63">
        <color rgba="0.29 0.616 0.388 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0.16 0 0.0192" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.009" length="0.0084"/>
      </geometry>
      <material name="colour_4a9d63">
        <color rgba="0.29 0.616 0.388 1"/>
      </material>
    </visual>
  </link>
  <link name="rod">
    <inertial>
      <origin xyz="0.0207055236082017 -0.0772740661031255 0" rpy="0 0 0"/>
      <mass value="0.2216"/>
      <inertia ixx="0.000491095" ixy="0" ixz="0" iyy="0.000491095" iyz="0" izz="0.0008929"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.0288" rpy="0 0 0"/>
      <geometry>
        <mesh filename="six-bar_meshes/plate2.obj"/>
      </geometry>
      <material name="colour_c2a233">
        <color rgba="0.761 0.635 0.2 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 -0.1 0.0288" rpy="0 0 -1.570796326794897"/>
      <geometry>
        <box size="0.2 0.012 0.0084"/>
      </geometry>
      <material name="colour_c2a233">
        <color rgba="0.761 0.635 0.2 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0.0288" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.009" length="0.0084"/>
      </geometry>
      <material name="colour_c2a233">
        <color rgba="0.761 0.635 0.2 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 -0.2 0.0288" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.009" length="0.0084"/>
      </geometry>
      <material name="colour_c2a233">
        <color rgba="0.761 0.635 0.2 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0.0207055236082017 -0.0772740661031255 0.0288" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.012" length="0.0084"/>
      </geometry>
      <material name="colour_c2a233">
        <color rgba="0.761 0.635 0.2 1"/>
      </material>
    </visual>
  </link>
  <link name="slider">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <mass value="0.1778"/>
      <inertia ixx="1.29965e-05" ixy="0" ixz="0" iyy="1.29965e-05" iyz="0" izz="2.363e-05"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.0072" rpy="0 0 1.570796326794897"/>
      <geometry>
        <box size="0.0336 0.0216 0.0312"/>
      </geometry>
      <material name="colour_b5524a">
        <color rgba="0.71 0.322 0.29 1"/>
      </material>
    </visual>
  </link>
  <joint name="crank" type="continuous" independent="true">
    <parent link="ground"/>
    <child link="crank"/>
    <origin xyz="0 0 0" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
  </joint>
  <joint name="rocker" type="continuous" independent="false">
    <parent link="ground"/>
    <child link="rocker"/>
    <origin xyz="0.1 0 0" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
  </joint>
  <joint name="slider" type="prismatic" independent="false">
    <parent link="ground"/>
    <child link="slider"/>
    <origin xyz="-0.06 0 0" rpy="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1000000" upper="1000000" effort="1000000000" velocity="1000000"/>
  </joint>
  <joint name="crank_pin" type="continuous" independent="false">
    <parent link="crank"/>
    <child link="coupler"/>
    <origin xyz="0.04 0 0" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
  </joint>
  <joint name="pin_k" type="continuous" independent="false">
    <parent link="rocker"/>
    <child link="rod"/>
    <origin xyz="0.16 0 0" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
  </joint>
  <loop name="coupler_pin" type="revolute">
    <predecessor link="coupler">
      <origin xyz="-0.06 0 0" rpy="0 0 3.141592653589793"/>
    </predecessor>
    <successor link="rocker">
      <origin xyz="0.12 0 0" rpy="0 0 0"/>
    </successor>
    <axis xyz="0 0 1"/>
  </loop>
  <loop name="pin_n" type="revolute">
    <predecessor link="rod">
      <origin xyz="0 -0.2 0" rpy="0 0 -3.141592653589793"/>
    </predecessor>
    <successor link="slider">
      <origin xyz="0 0 0" rpy="0 0 0"/>
    </successor>
    <axis xyz="0 0 1"/>
  </loop>
  <linkrig format="1">
    <plane link="ground" xyz="0 0 0" x_axis="1 0 0" y_axis="0 1 0"/>
    <gravity xyz="0 0 -9.81"/>
    <input joint="crank" travel="0 12.566370614359172" speed="10"/>
    <output joint="slider"/>
    <output joint="rocker"/>
    <start joint="crank" q="0"/>
    <start joint="rocker" q="3.141592653589793"/>
    <start joint="slider" q="0.20000000000000004"/>
    <start joint="crank_pin" q="0"/>
    <start joint="pin_k" q="0"/>
    <start joint="coupler_pin" q="0"/>
    <start joint="pin_n" q="0"/>
    <branch joint="rocker" rate="-1.4120226591665963"/>
    <tracer name="K" link="rocker" xyz="0.16 0 0"/>
    <tracer name="S4" link="rod" xyz="0.0207055236082017 -0.0772740661031255 0"/>
  </linkrig>
</robot>
<!-- Written by linkrig. Checksum as written: 1a68a46df1017fbb -->
