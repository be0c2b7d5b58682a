<?xml version="1.0" encoding="utf-8"?>
<robot name="chute">
  <link name="ground">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <mass value="0"/>
      <inertia ixx="0" ixy="0" ixz="0" iyy="0" iyz="0" izz="0"/>
    </inertial>
    <visual>
      <origin xyz="-0.193165256067636 -0.097658931336384 -0.07" rpy="0 0 0.468095210989777"/>
      <geometry>
        <box size="0.4328976 0.06 0.04"/>
      </geometry>
      <material name="colour_6b7480">
        <color rgba="0.42 0.455 0.502 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="-0.386330512135272 -0.195317862672768 -0.07" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.045" length="0.04"/>
      </geometry>
      <material name="colour_6b7480">
        <color rgba="0.42 0.455 0.502 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 -0.07" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.045" length="0.04"/>
      </geometry>
      <material name="colour_6b7480">
        <color rgba="0.42 0.455 0.502 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0.0898 0 -0.07" rpy="0 0 0"/>
      <geometry>
        <box size="0.1796 0.06 0.04"/>
      </geometry>
      <material name="colour_6b7480">
        <color rgba="0.42 0.455 0.502 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 -0.07" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.045" length="0.04"/>
      </geometry>
      <material name="colour_6b7480">
        <color rgba="0.42 0.455 0.502 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0.1796 0 -0.07" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.045" length="0.04"/>
      </geometry>
      <material name="colour_6b7480">
        <color rgba="0.42 0.455 0.502 1"/>
      </material>
    </visual>
  </link>
  <link name="barrel">
    <inertial>
      <origin xyz="0.130776394726738 0.0330532069420563 0" rpy="0 0 0"/>
      <mass value="6.016"/>
      <inertia ixx="0.0247225" ixy="0" ixz="0" iyy="0.0247225" iyz="0" izz="0.04495"/>
    </inertial>
    <visual>
      <origin xyz="0.145426927726416 0.0367560701389018 0" rpy="-0.2475614324438855 1.570796326794897 0"/>
      <geometry>
        <cylinder radius="0.0375" length="0.26"/>
      </geometry>
      <material name="colour_b5524a">
        <color rgba="0.71 0.322 0.29 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.032" length="0.04"/>
      </geometry>
      <material name="colour_3d444d">
        <color rgba="0.239 0.267 0.302 1"/>
      </material>
    </visual>
  </link>
  <link name="rod">
    <inertial>
      <origin xyz="-0.0944221211904844 -0.0238648107568522 0" rpy="0 0 0"/>
      <mass value="2.541"/>
      <inertia ixx="0.0123805" ixy="0" ixz="0" iyy="0.0123805" iyz="0" izz="0.02251"/>
    </inertial>
    <visual>
      <origin xyz="-0.135731799211321 -0.034305665462975 0" rpy="-0.2475614324438854 1.570796326794897 0"/>
      <geometry>
        <cylinder radius="0.016" length="0.28"/>
      </geometry>
      <material name="colour_c9ced6">
        <color rgba="0.788 0.808 0.839 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.028" length="0.04"/>
      </geometry>
      <material name="colour_3d444d">
        <color rgba="0.239 0.267 0.302 1"/>
      </material>
    </visual>
  </link>
  <link name="lever">
    <inertial>
      <origin xyz="0.0579106957769338 -0.17045456244951 0" rpy="0 0 0"/>
      <mass value="5.267"/>
      <inertia ixx="0.052976" ixy="0" ixz="0" iyy="0.052976" iyz="0" izz="0.09632"/>
    </inertial>
    <visual>
      <origin xyz="0.0579106957769338 -0.17045456244951 0.05" rpy="0 0 -1.243288463154387"/>
      <geometry>
        <box size="0.3600467 0.05 0.025"/>
      </geometry>
      <material name="colour_d9822b">
        <color rgba="0.851 0.51 0.169 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0.05" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0375" length="0.025"/>
      </geometry>
      <material name="colour_d9822b">
        <color rgba="0.851 0.51 0.169 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0.115821391553868 -0.34090912489902 0.05" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0375" length="0.025"/>
      </geometry>
      <material name="colour_d9822b">
        <color rgba="0.851 0.51 0.169 1"/>
      </material>
    </visual>
  </link>
  <link name="coupler">
    <inertial>
      <origin xyz="0.106481502770066 0.120072134049447 0" rpy="0 0 0"/>
      <mass value="3.629"/>
      <inertia ixx="0.0280775" ixy="0" ixz="0" iyy="0.0280775" iyz="0" izz="0.05105"/>
    </inertial>
    <visual>
      <origin xyz="0.106481502770066 0.120072134049447 0.08" rpy="0 0 0.8453149408509019"/>
      <geometry>
        <box size="0.3209712 0.04 0.025"/>
      </geometry>
      <material name="colour_3f7fbf">
        <color rgba="0.247 0.498 0.749 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0.08" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.03" length="0.025"/>
      </geometry>
      <material name="colour_3f7fbf">
        <color rgba="0.247 0.498 0.749 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0.212963005540132 0.240144268098894 0.08" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.03" length="0.025"/>
      </geometry>
      <material name="colour_3f7fbf">
        <color rgba="0.247 0.498 0.749 1"/>
      </material>
    </visual>
  </link>
  <link name="chute">
    <inertial>
      <origin xyz="0.9 0 0" rpy="0 0 0"/>
      <mass value="120"/>
      <inertia ixx="29.04" ixy="0" ixz="0" iyy="29.04" iyz="0" izz="52.8"/>
    </inertial>
    <visual>
      <origin xyz="-0.0890613207948725 -0.0130562748835689 0.11" rpy="0 0 -2.996030797710065"/>
      <geometry>
        <box size="0.1800265 0.04 0.025"/>
      </geometry>
      <material name="colour_4a9d63">
        <color rgba="0.29 0.616 0.388 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0.11" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.03" length="0.025"/>
      </geometry>
      <material name="colour_4a9d63">
        <color rgba="0.29 0.616 0.388 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="-0.178122641589745 -0.0261125497671378 0.11" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.03" length="0.025"/>
      </geometry>
      <material name="colour_4a9d63">
        <color rgba="0.29 0.616 0.388 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0.11" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.1" length="0.025"/>
      </geometry>
      <material name="colour_4a9d63">
        <color rgba="0.29 0.616 0.388 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0.0176919439572606 0 0.218957864485847" rpy="0 -1.393882835858334 0"/>
      <geometry>
        <box size="0.201053861684735 0.14 0.112"/>
      </geometry>
      <material name="colour_4a9d63">
        <color rgba="0.29 0.616 0.388 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0.0873872171726761 0 0.410874672787412" rpy="0 -1.060747707694466 0"/>
      <geometry>
        <box size="0.213032499767203 0.138689485632796 0.110951588506236"/>
      </geometry>
      <material name="colour_4a9d63">
        <color rgba="0.29 0.616 0.388 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0.222552769286233 0 0.585158379404055" rpy="0 -0.7742277743122855 0"/>
      <geometry>
        <box size="0.232634239568283 0.134837387169228 0.107869909735383"/>
      </geometry>
      <material name="colour_4a9d63">
        <color rgba="0.29 0.616 0.388 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0.414994734871708 0 0.731243738859618" rpy="0 -0.5349701804288408 0"/>
      <geometry>
        <box size="0.254055088909595 0.128677222513273 0.102941778010618"/>
      </geometry>
      <material name="colour_4a9d63">
        <color rgba="0.29 0.616 0.388 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0.653047097376003 0 0.840274916532016" rpy="0 -0.3311307523653272 0"/>
      <geometry>
        <box size="0.272340022377663 0.12058242675549 0.0964659414043917"/>
      </geometry>
      <material name="colour_4a9d63">
        <color rgba="0.29 0.616 0.388 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0.922278894233182 0 0.905642337842961" rpy="0 -0.1490846489699084 0"/>
      <geometry>
        <box size="0.284069407695919 0.111043714179621 0.0888349713436971"/>
      </geometry>
      <material name="colour_4a9d63">
        <color rgba="0.29 0.616 0.388 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="1.20636903565807 0 0.923383367009103" rpy="0 0.0233598703216477 0"/>
      <geometry>
        <box size="0.287340323561545 0.100639330691995 0.0805114645535959"/>
      </geometry>
      <material name="colour_4a9d63">
        <color rgba="0.29 0.616 0.388 1"/>
      </material>
    </visual>
  </link>
  <joint name="base" type="continuous" independent="false">
    <parent link="ground"/>
    <child link="barrel"/>
    <origin xyz="-0.386330512135272 -0.195317862672768 0" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
  </joint>
  <joint name="cylinder" type="prismatic" independent="true">
    <parent link="barrel"/>
    <child link="rod"/>
    <origin xyz="0 0 0" rpy="0 0 0"/>
    <axis xyz="0.969512851509438 0.245040467592679 0"/>
    <limit lower="-1000000" upper="1000000" effort="1000000000" velocity="1000000"/>
  </joint>
  <joint name="lever" type="continuous" independent="false">
    <parent link="ground"/>
    <child link="lever"/>
    <origin xyz="0 0 0" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
  </joint>
  <joint name="chute" type="continuous" independent="false">
    <parent link="ground"/>
    <child link="chute"/>
    <origin xyz="0.1796 0 0" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
  </joint>
  <joint name="lever_tip" type="continuous" independent="false">
    <parent link="lever"/>
    <child link="coupler"/>
    <origin xyz="0.115821391553868 -0.34090912489902 0" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
  </joint>
  <loop name="eye" type="revolute">
    <predecessor link="lever">
      <origin xyz="0.030560014013786 -0.0899504616079162 0" rpy="0 0 0"/>
    </predecessor>
    <successor link="rod">
      <origin xyz="0 0 0" rpy="0 0 0"/>
    </successor>
    <axis xyz="0 0 1"/>
  </loop>
  <loop name="chute_arm" type="revolute">
    <predecessor link="coupler">
      <origin xyz="0.212963005540132 0.240144268098894 0" rpy="0 0 2.401980078714029"/>
    </predecessor>
    <successor link="chute">
      <origin xyz="-0.178122641589745 -0.0261125497671378 0" rpy="0 0 0"/>
    </successor>
    <axis xyz="0 0 1"/>
  </loop>
  <linkrig format="1">
    <plane link="ground" xyz="0 0 0" x_axis="1 0 0" y_axis="0 1 0"/>
    <gravity xyz="0 0 -9.81"/>
    <input joint="cylinder" travel="0.35 0.51" speed="0.03"/>
    <output joint="chute"/>
    <start joint="base" q="0"/>
    <start joint="cylinder" q="0.43"/>
    <start joint="lever" q="0"/>
    <start joint="chute" q="2.401980078714029"/>
    <start joint="lever_tip" q="0"/>
    <start joint="eye" q="0"/>
    <start joint="chute_arm" q="0"/>
  </linkrig>
</robot>
<!-- Written by linkrig. Checksum as written: b3aa691f1fa18c2c -->
