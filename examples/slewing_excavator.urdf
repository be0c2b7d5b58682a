<?xml version="1.0"?>
<!--
  The arm of excavator.toml on a deck that slews: four planar loops, carried by a hinge that is square to their pins.
  A cylinder's coordinate is its length from pin to pin. The inputs are lift, crowd, curl and slew.
  The dimensions and masses are plausible ones, and are no maker's.
-->
<robot name="slewing_excavator">
  <material name="yellow"><color rgba="0.9 0.68 0.15 1"/></material>
  <material name="grey"><color rgba="0.42 0.45 0.5 1"/></material>
  <material name="steel"><color rgba="0.79 0.81 0.84 1"/></material>
  <link name="tracks">
    <visual><origin xyz="0 1.1 0.45"/><geometry><box size="4.2 0.6 0.9"/></geometry><material name="grey"/></visual>
    <visual><origin xyz="0 -1.1 0.45"/><geometry><box size="4.2 0.6 0.9"/></geometry><material name="grey"/></visual>
  </link>
  <link name="deck">
    <inertial><origin xyz="-1.1 0 0.6"/><mass value="9000"/><inertia ixx="6.5e3" iyy="1.2e4" izz="1.6e4" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="-1.3 0 0.65"/><geometry><box size="2.8 2.6 1.1"/></geometry><material name="yellow"/></visual>
    <visual><origin xyz="0.85 0.95 0.9"/><geometry><box size="1.5 0.9 1.6"/></geometry><material name="yellow"/></visual>
  </link>
  <joint name="slew" type="continuous">
    <parent link="tracks"/><child link="deck"/><origin xyz="0 0 1"/><axis xyz="0 0 1"/>
  </joint>

  <link name="boom">
    <inertial><origin xyz="2.3 0 1.7" rpy="0 -0.44 0"/><mass value="1400"/><inertia ixx="350" iyy="3.9e3" izz="3.6e3" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0.95 0 1.05" rpy="0 -0.8354 0"/><geometry><box size="2.83 0.45 0.6"/></geometry><material name="yellow"/></visual>
    <visual><origin xyz="3.525 0 2.275" rpy="0 -0.1073 0"/><geometry><box size="3.27 0.45 0.55"/></geometry><material name="yellow"/></visual>
  </link>
  <joint name="boom_foot" type="continuous">
    <parent link="deck"/><child link="boom"/><origin xyz="0.3 0.15 0.9"/><axis xyz="0 -1 0"/>
  </joint>
  <link name="stick">
    <inertial><origin xyz="0.6 0 -0.8" rpy="0 1.15 0"/><mass value="700"/><inertia ixx="25" iyy="760" izz="750" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0.7 0 -0.925" rpy="0 1.289 0"/><geometry><box size="3.59 0.35 0.5"/></geometry><material name="yellow"/></visual>
  </link>
  <joint name="elbow" type="continuous">
    <parent link="boom"/><child link="stick"/><origin xyz="5.15 0 2.45"/><axis xyz="0 -1 0"/>
  </joint>
  <link name="bucket">
    <inertial><origin xyz="0.1 0 -0.75"/><mass value="700"/><inertia ixx="210" iyy="200" izz="150" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0.425 0 -0.55" rpy="0 1.621 0"/><geometry><box size="1 1.1 0.1"/></geometry><material name="grey"/></visual>
    <visual><origin xyz="-0.075 0 -1.2" rpy="0 2.836 0"/><geometry><box size="0.996 1.1 0.1"/></geometry><material name="grey"/></visual>
    <visual><origin xyz="0.225 0 -0.025" rpy="0 0.1107 0"/><geometry><box size="0.453 1.1 0.1"/></geometry><material name="grey"/></visual>
  </link>
  <joint name="wrist" type="continuous">
    <parent link="stick"/><child link="bucket"/><origin xyz="1.2 0 -2.65"/><axis xyz="0 -1 0"/>
  </joint>
  <link name="idler">
    <inertial><origin xyz="0.3 0 0.075" rpy="0 -0.245 0"/><mass value="50"/><inertia ixx="1.5" iyy="1.7" izz="3" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0.3 0 0.075" rpy="0 -0.245 0"/><geometry><box size="0.618 0.45 0.1"/></geometry><material name="grey"/></visual>
  </link>
  <joint name="idler_pin" type="continuous">
    <parent link="stick"/><child link="idler"/><origin xyz="1.05 0 -2.25"/><axis xyz="0 -1 0"/>
  </joint>
  <link name="link">
    <inertial><origin xyz="0 0 -0.3"/><mass value="70"/><inertia ixx="3" iyy="2.2" izz="1" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 -0.3" rpy="0 1.571 0"/><geometry><box size="0.6 0.35 0.1"/></geometry><material name="grey"/></visual>
  </link>
  <joint name="knuckle" type="continuous">
    <parent link="idler"/><child link="link"/><origin xyz="0.6 0 0.15"/><axis xyz="0 -1 0"/>
  </joint>
  <loop name="ear" type="continuous">
    <predecessor link="link"><origin xyz="0 0 -0.6"/></predecessor>
    <successor link="bucket"><origin xyz="0.45 0 -0.05"/></successor>
    <axis xyz="0 -1 0"/>
  </loop>

  <link name="lift_barrel">
    <inertial><origin xyz="0.8075 0 0"/><mass value="204"/><inertia ixx="1.02" iyy="44.3" izz="44.3" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0.8075 0 0" rpy="0 1.571 0"/><geometry><cylinder radius="0.1" length="1.61"/></geometry><material name="grey"/></visual>
  </link>
  <joint name="lift_foot" type="continuous">
    <parent link="deck"/><child link="lift_barrel"/><origin xyz="0.85 0.15 0.35" rpy="0 -1.12469077785149 0"/><axis xyz="0 -1 0"/>
  </joint>
  <link name="lift_rod">
    <inertial><origin xyz="-0.8075 0 0"/><mass value="136"/><inertia ixx="0.17" iyy="29.6" izz="29.6" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="-0.8075 0 0" rpy="0 1.571 0"/><geometry><cylinder radius="0.05" length="1.61"/></geometry><material name="steel"/></visual>
  </link>
  <joint name="lift" type="prismatic">
    <parent link="lift_barrel"/><child link="lift_rod"/><axis xyz="1 0 0"/>
    <limit lower="1.9" upper="2.9" effort="800000" velocity="0.5"/>
  </joint>
  <loop name="lift_eye" type="continuous">
    <predecessor link="lift_rod"/>
    <successor link="boom"><origin xyz="1.65 0 1.75"/></successor>
    <axis xyz="0 -1 0"/>
  </loop>

  <link name="crowd_barrel">
    <inertial><origin xyz="0.9775 0 0"/><mass value="156"/><inertia ixx="0.78" iyy="49.7" izz="49.7" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0.9775 0 0" rpy="0 1.571 0"/><geometry><cylinder radius="0.1" length="1.95"/></geometry><material name="grey"/></visual>
  </link>
  <joint name="crowd_foot" type="continuous">
    <parent link="boom"/><child link="crowd_barrel"/><origin xyz="2.35 0 2.7" rpy="0 -0.18131977440149 0"/><axis xyz="0 -1 0"/>
  </joint>
  <link name="crowd_rod">
    <inertial><origin xyz="-0.9775 0 0"/><mass value="104"/><inertia ixx="0.13" iyy="33.1" izz="33.1" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="-0.9775 0 0" rpy="0 1.571 0"/><geometry><cylinder radius="0.05" length="1.95"/></geometry><material name="steel"/></visual>
  </link>
  <joint name="crowd" type="prismatic">
    <parent link="crowd_barrel"/><child link="crowd_rod"/><axis xyz="1 0 0"/>
    <limit lower="2.3" upper="3.55" effort="800000" velocity="0.5"/>
  </joint>
  <loop name="crowd_eye" type="continuous">
    <predecessor link="crowd_rod"/>
    <successor link="stick"><origin xyz="0.2 0 0.8"/></successor>
    <axis xyz="0 -1 0"/>
  </loop>

  <link name="curl_barrel">
    <inertial><origin xyz="0.8075 0 0"/><mass value="90"/><inertia ixx="0.45" iyy="19.6" izz="19.6" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0.8075 0 0" rpy="0 1.571 0"/><geometry><cylinder radius="0.1" length="1.61"/></geometry><material name="grey"/></visual>
  </link>
  <joint name="curl_foot" type="continuous">
    <parent link="stick"/><child link="curl_barrel"/><origin xyz="0.75 0 0.05" rpy="0 1.17435504357646 0"/><axis xyz="0 -1 0"/>
  </joint>
  <link name="curl_rod">
    <inertial><origin xyz="-0.8075 0 0"/><mass value="60"/><inertia ixx="0.075" iyy="13" izz="13" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="-0.8075 0 0" rpy="0 1.571 0"/><geometry><cylinder radius="0.05" length="1.61"/></geometry><material name="steel"/></visual>
  </link>
  <joint name="curl" type="prismatic">
    <parent link="curl_barrel"/><child link="curl_rod"/><axis xyz="1 0 0"/>
    <limit lower="1.9" upper="2.7" effort="800000" velocity="0.5"/>
  </joint>
  <loop name="curl_eye" type="continuous">
    <predecessor link="curl_rod"/>
    <successor link="idler"><origin xyz="0.6 0 0.15"/></successor>
    <axis xyz="0 -1 0"/>
  </loop>

  <linkrig format="1">
    <input joint="lift" speed="0.2"/>
    <input joint="crowd" speed="0.3"/>
    <input joint="curl" speed="0.25"/>
    <input joint="slew" speed="1"/>
    <start joint="lift" q="2.54950975679639"/>
    <start joint="crowd" q="3.05"/>
    <start joint="curl" q="2.33077240416133"/>
    <output joint="boom_foot"/>
    <output joint="elbow"/>
    <output joint="wrist"/>
    <tracer name="tooth" link="bucket" xyz="-0.55 0 -1.35"/>
    <force name="soil" link="bucket" xyz="0.4 0 -1.05" direction="0 0 -1" size="14715"/>
  </linkrig>
</robot>
