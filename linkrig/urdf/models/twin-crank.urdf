<?xml version="1.0" encoding="utf-8"?>
<robot name="twin-crank">
  <link name="ground">
    <inertial>
      <origin xyz="0 0 0" rpy="1.570796326794897 0 0"/>
      <mass value="0"/>
      <inertia ixx="0" ixy="0" ixz="0" iyy="0" iyz="0" izz="0"/>
    </inertial>
    <visual>
      <origin xyz="-0.114 0 0.62214680876289" rpy="1.570796326794897 -1.570796326794897 0"/>
      <geometry>
        <box size="0.445286175073406 0.024 0.12"/>
      </geometry>
      <material name="colour_6b7480">
        <color rgba="0.42 0.455 0.502 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0.114 0 0.62214680876289" rpy="1.570796326794897 -1.570796326794897 0"/>
      <geometry>
        <box size="0.445286175073406 0.024 0.12"/>
      </geometry>
      <material name="colour_6b7480">
        <color rgba="0.42 0.455 0.502 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0.844789896299594" rpy="1.570796326794897 0 0"/>
      <geometry>
        <box size="0.252 0.032 0.12"/>
      </geometry>
      <material name="colour_6b7480">
        <color rgba="0.42 0.455 0.502 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0.1425 0" rpy="1.570796326794897 0 0"/>
      <geometry>
        <box size="0.938 0.075 0.045"/>
      </geometry>
      <material name="colour_6b7480">
        <color rgba="0.42 0.455 0.502 1"/>
      </material>
    </visual>
  </link>
  <link name="piston">
    <inertial>
      <origin xyz="0 0.03 0" rpy="0 0 0"/>
      <mass value="15.78"/>
      <inertia ixx="0.0402215" ixy="0" ixz="0" iyy="0.0402215" iyz="0" izz="0.07313"/>
    </inertial>
    <visual>
      <origin xyz="0 0.03 0" rpy="-1.570796326794897 1.570796326794897 0"/>
      <geometry>
        <cylinder radius="0.1" length="0.16"/>
      </geometry>
      <material name="colour_c9ced6">
        <color rgba="0.788 0.808 0.839 1"/>
      </material>
    </visual>
  </link>
  <link name="crank">
    <inertial>
      <origin xyz="7.16980994946437e-05 -0.000232780911741842 0" rpy="0 0 0"/>
      <mass value="242.6"/>
      <inertia ixx="6.4625" ixy="0" ixz="0" iyy="6.4625" iyz="0" izz="11.75"/>
    </inertial>
    <visual>
      <origin xyz="0 0 -0.09" rpy="0 0 0"/>
      <geometry>
        <mesh filename="twin-crank_meshes/plate1.obj"/>
      </geometry>
      <material name="colour_c2a233">
        <color rgba="0.761 0.635 0.2 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 -0.0495" rpy="0 0 0"/>
      <geometry>
        <mesh filename="twin-crank_meshes/plate2.obj"/>
      </geometry>
      <material name="colour_3d444d">
        <color rgba="0.239 0.267 0.302 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="-0.0220770288858322 0.0716770869635069 -0.0495" rpy="0 0 1.869582509347195"/>
      <geometry>
        <box size="0.15 0.06 0.03"/>
      </geometry>
      <material name="colour_3d444d">
        <color rgba="0.239 0.267 0.302 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 -0.0495" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.045" length="0.03"/>
      </geometry>
      <material name="colour_3d444d">
        <color rgba="0.239 0.267 0.302 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="-0.0441540577716644 0.143354173927014 -0.0495" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.045" length="0.03"/>
      </geometry>
      <material name="colour_3d444d">
        <color rgba="0.239 0.267 0.302 1"/>
      </material>
    </visual>
  </link>
  <link name="rod">
    <inertial>
      <origin xyz="-0.111236052883155 0.252530631332 0" rpy="0 0 0"/>
      <mass value="9.995"/>
      <inertia ixx="0.191785" ixy="0" ixz="0" iyy="0.191785" iyz="0" izz="0.3487"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.0165" rpy="0 0 0"/>
      <geometry>
        <mesh filename="twin-crank_meshes/plate3.obj"/>
      </geometry>
      <material name="colour_d9822b">
        <color rgba="0.851 0.51 0.169 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0.0165" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.042" length="0.03"/>
      </geometry>
      <material name="colour_d9822b">
        <color rgba="0.851 0.51 0.169 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="-0.169845942228336 0.55143572237258 0.0165" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.033" length="0.03"/>
      </geometry>
      <material name="colour_d9822b">
        <color rgba="0.851 0.51 0.169 1"/>
      </material>
    </visual>
  </link>
  <link name="mirror_crank">
    <inertial>
      <origin xyz="-7.16980994946437e-05 -0.000232780911741844 0" rpy="0 0 0"/>
      <mass value="242.6"/>
      <inertia ixx="6.4625" ixy="0" ixz="0" iyy="6.4625" iyz="0" izz="11.75"/>
    </inertial>
    <visual>
      <origin xyz="0 0 -0.09" rpy="0 0 0"/>
      <geometry>
        <mesh filename="twin-crank_meshes/plate4.obj"/>
      </geometry>
      <material name="colour_c2a233">
        <color rgba="0.761 0.635 0.2 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 -0.0495" rpy="0 0 0"/>
      <geometry>
        <mesh filename="twin-crank_meshes/plate5.obj"/>
      </geometry>
      <material name="colour_3d444d">
        <color rgba="0.239 0.267 0.302 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0.0220770288858322 0.0716770869635069 -0.0495" rpy="0 0 1.272010144242598"/>
      <geometry>
        <box size="0.15 0.06 0.03"/>
      </geometry>
      <material name="colour_3d444d">
        <color rgba="0.239 0.267 0.302 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 -0.0495" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.045" length="0.03"/>
      </geometry>
      <material name="colour_3d444d">
        <color rgba="0.239 0.267 0.302 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0.0441540577716644 0.143354173927014 -0.0495" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.045" length="0.03"/>
      </geometry>
      <material name="colour_3d444d">
        <color rgba="0.239 0.267 0.302 1"/>
      </material>
    </visual>
  </link>
  <link name="mirror_rod">
    <inertial>
      <origin xyz="0.111236052883155 0.252530631332 0" rpy="0 0 0"/>
      <mass value="9.995"/>
      <inertia ixx="0.191785" ixy="0" ixz="0" iyy="0.191785" iyz="0" izz="0.3487"/>
    </inertial>
    <visual>
      <origin xyz="0 0 -0.0165" rpy="0 0 0"/>
      <geometry>
        <mesh filename="twin-crank_meshes/plate6.obj"/>
      </geometry>
      <material name="colour_3f7fbf">
        <color rgba="0.247 0.498 0.749 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 -0.0165" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.042" length="0.03"/>
      </geometry>
      <material name="colour_3f7fbf">
        <color rgba="0.247 0.498 0.749 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0.169845942228336 0.55143572237258 -0.0165" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.033" length="0.03"/>
      </geometry>
      <material name="colour_3f7fbf">
        <color rgba="0.247 0.498 0.749 1"/>
      </material>
    </visual>
  </link>
  <joint name="piston" type="prismatic" independent="false">
    <parent link="ground"/>
    <child link="piston"/>
    <origin xyz="0 0 0.694789896299594" rpy="1.570796326794897 0 0"/>
    <axis xyz="0 -1 0"/>
    <limit lower="-1000000" upper="1000000" effort="1000000000" velocity="1000000"/>
  </joint>
  <joint name="crank" type="continuous" independent="true">
    <parent link="ground"/>
    <child link="crank"/>
    <origin xyz="0.214 0 0" rpy="1.570796326794897 0 0"/>
    <axis xyz="0 0 1"/>
  </joint>
  <joint name="crank_pin" type="continuous" independent="false">
    <parent link="crank"/>
    <child link="rod"/>
    <origin xyz="-0.0441540577716644 0.143354173927014 0" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
  </joint>
  <joint name="mirror_crank" type="continuous" independent="false">
    <parent link="ground"/>
    <child link="mirror_crank"/>
    <origin xyz="-0.214 0 0" rpy="1.570796326794897 0 0"/>
    <axis xyz="0 0 1"/>
    <mimic joint="crank" multiplier="-1" offset="0"/>
  </joint>
  <joint name="mirror_crank_pin" type="continuous" independent="false">
    <parent link="mirror_crank"/>
    <child link="mirror_rod"/>
    <origin xyz="0.0441540577716644 0.143354173927014 0" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
  </joint>
  <loop name="wrist_pin" type="revolute">
    <predecessor link="rod">
      <origin xyz="-0.169845942228336 0.55143572237258 0" rpy="0 0 0"/>
    </predecessor>
    <successor link="piston">
      <origin xyz="0 0 0" rpy="0 0 0"/>
    </successor>
    <axis xyz="0 0 1"/>
  </loop>
  <loop name="mirror_wrist_pin" type="revolute">
    <predecessor link="mirror_rod">
      <origin xyz="0.169845942228336 0.55143572237258 0" rpy="0 0 0"/>
    </predecessor>
    <successor link="piston">
      <origin xyz="0 0 0" rpy="0 0 0"/>
    </successor>
    <axis xyz="0 0 1"/>
  </loop>
  <linkrig format="1">
    <plane link="ground" xyz="0 0 0" x_axis="1 0 0" y_axis="0 0 1"/>
    <gravity xyz="0 0 -9.81"/>
    <input joint="crank" travel="0 6.283185307179586" speed="31.41592653589793"/>
    <output joint="piston"/>
    <start joint="piston" q="0"/>
    <start joint="crank" q="0"/>
    <start joint="crank_pin" q="0"/>
    <start joint="mirror_crank" q="0"/>
    <start joint="mirror_crank_pin" q="0"/>
    <start joint="wrist_pin" q="0"/>
    <start joint="mirror_wrist_pin" q="0"/>
    <gear name="gears" follower="mirror_crank"/>
    <force name="gas" link="piston" xyz="0 0 0" direction="0 0 -1">
      <table joint="crank" period="6.283185307179586">
        <row q="0" value="76934.46249376047"/>
        <row q="0.08726646259971647" value="89403.44373585835"/>
        <row q="0.17453292519943295" value="94247.77960769381"/>
        <row q="0.2617993877991494" value="91618.26655663915"/>
        <row q="0.3490658503988659" value="84455.43530645443"/>
        <row q="0.4363323129985824" value="75379.37413023351"/>
        <row q="0.5235987755982988" value="66039.41917111106"/>
        <row q="0.6108652381980153" value="57264.95088963476"/>
        <row q="0.6981317007977318" value="49414.11084831387"/>
        <row q="0.7853981633974483" value="42590.57160471683"/>
        <row q="0.8726646259971648" value="36747.20926903981"/>
        <row q="0.9599310885968813" value="31799.20083963589"/>
        <row q="1.0471975511965976" value="27614.599425054286"/>
        <row q="1.1344640137963142" value="24089.73246772654"/>
        <row q="1.2217304763960306" value="21111.502632123415"/>
        <row q="1.3089969389957472" value="18595.08691659799"/>
        <row q="1.3962634015954636" value="16465.087097464108"/>
        <row q="1.4835298641951802" value="14646.10495103562"/>
        <row q="1.5707963267948966" value="13100.44136546944"/>
        <row q="1.6580627893946132" value="11762.12289504019"/>
        <row q="1.7453292519943295" value="10612.299983826324"/>
        <row q="1.8325957145940461" value="9603.848742024"/>
        <row q="1.9198621771937625" value="8689.64527982937"/>
        <row q="2.007128639793479" value="7841.415263360125"/>
        <row q="2.0943951023931953" value="6983.760468930111"/>
        <row q="2.181661564992912" value="6060.1322287747125"/>
        <row q="2.2689280275926285" value="4995.1323192077725"/>
        <row q="2.356194490192345" value="3817.0350741115994"/>
        <row q="2.443460952792061" value="2648.3626069761963"/>
        <row q="2.530727415391778" value="1677.6104770169497"/>
        <row q="2.6179938779914944" value="989.6016858807851"/>
        <row q="2.705260340591211" value="556.0618996853934"/>
        <row q="2.792526803190927" value="301.5928947446202"/>
        <row q="2.8797932657906435" value="160.22122533307947"/>
        <row q="2.9670597283903604" value="75.39822368615505"/>
        <row q="3.0543261909900767" value="28.274333882308138"/>
        <row q="3.141592653589793" value="0"/>
        <row q="3.2288591161895095" value="9.424777960769381"/>
        <row q="3.3161255787892263" value="28.274333882308138"/>
        <row q="3.4033920413889427" value="56.548667764616276"/>
        <row q="3.490658503988659" value="103.6725575684632"/>
        <row q="3.5779249665883754" value="169.64600329384888"/>
        <row q="3.6651914291880923" value="254.4690049407733"/>
        <row q="3.7524578917878086" value="348.7167845484671"/>
        <row q="3.839724354387525" value="461.81412007769967"/>
        <row q="3.9269908169872414" value="593.761011528471"/>
        <row q="4.014257279586958" value="753.9822368615505"/>
        <row q="4.101523742186674" value="942.4777960769381"/>
        <row q="4.1887902047863905" value="1159.247689174634"/>
        <row q="4.276056667386108" value="1404.2919161546379"/>
        <row q="4.363323129985824" value="1696.4600329384884"/>
        <row q="4.4505895925855405" value="2035.7520395261863"/>
        <row q="4.537856055185257" value="2422.167935917731"/>
        <row q="4.625122517784973" value="2874.5572780346615"/>
        <row q="4.71238898038469" value="3411.7696217985167"/>
        <row q="4.799655442984406" value="4024.3801892485258"/>
        <row q="4.886921905584122" value="4750.088092227768"/>
        <row q="4.974188368183839" value="5598.318108697012"/>
        <row q="5.061454830783556" value="6606.769350499336"/>
        <row q="5.1487212933832724" value="7803.716151517048"/>
        <row q="5.235987755982989" value="9208.008067671684"/>
        <row q="5.323254218582705" value="10885.618544688634"/>
        <row q="5.410520681182422" value="12864.821916450206"/>
        <row q="5.497787143782138" value="15211.591628681781"/>
        <row q="5.585053606381854" value="17973.05157118721"/>
        <row q="5.672320068981571" value="21177.476077848798"/>
        <row q="5.759586531581287" value="24890.83859439194"/>
        <row q="5.846852994181004" value="29150.838232659695"/>
        <row q="5.934119456780721" value="34155.395329828236"/>
        <row q="6.021385919380437" value="40451.14700762218"/>
        <row q="6.1086523819801535" value="49197.34095521617"/>
        <row q="6.19591884457987" value="61732.29564303945"/>
      </table>
    </force>
  </linkrig>
</robot>
<!-- Written by linkrig. Checksum as written: 11fea72ede808e4a -->
