<?xml version="1.0" encoding="utf-8"?>
<robot name="four-bar">
  <link name="ground">
    <inertial>
      <origin xyz="1.6 3 3.8" rpy="-3.141592653589793 -0.9272952180016123 0"/>
      <mass value="7"/>
      <inertia ixx="1.1" ixy="0" ixz="0" iyy="1.1" iyz="0" izz="2"/>
    </inertial>
  </link>
  <link name="crank">
    <inertial>
      <origin xyz="0.0849835714501205 0.49272486499423 0" rpy="0 0 0"/>
      <mass value="1"/>
      <inertia ixx="0.0458333333333333" ixy="0" ixz="0" iyy="0.0458333333333333" iyz="0" izz="0.08333333333333333"/>
    </inertial>
  </link>
  <link name="coupler">
    <inertial>
      <origin xyz="0.823550720583705 1.25370020763581 0" rpy="0 0 0"/>
      <mass value="2"/>
      <inertia ixx="0.825" ixy="0" ixz="0" iyy="0.825" iyz="0" izz="1.5000000000000007"/>
    </inertial>
  </link>
  <link name="rocker">
    <inertial>
      <origin xyz="1.25 0 0" rpy="0 0 0"/>
      <mass value="1.5"/>
      <inertia ixx="0.4296875" ixy="0" ixz="0" iyy="0.4296875" iyz="0" izz="0.7812500000000003"/>
    </inertial>
  </link>
  <link name="wheel">
    <inertial>
      <origin xyz="-0.596007992385184 2.94019973352373 0" rpy="0 0 0"/>
      <mass value="1"/>
      <inertia ixx="0.055" ixy="0" ixz="0" iyy="0.055" iyz="0" izz="0.1"/>
    </inertial>
  </link>
  <link name="tappet">
    <inertial>
      <origin xyz="-1 3 0" rpy="0 0 0"/>
      <mass value="1"/>
      <inertia ixx="0" ixy="0" ixz="0" iyy="0" iyz="0" izz="0"/>
    </inertial>
  </link>
  <joint name="crank" type="revolute" independent="true">
    <parent link="ground"/>
    <child link="crank"/>
    <origin xyz="1 2 3" rpy="3.141592653589793 -0.9272952180016123 0"/>
    <axis xyz="0 0 -1"/>
    <limit lower="-20" upper="1000000" effort="1000000000" velocity="1000000"/>
  </joint>
  <loop name="a" type="revolute">
    <predecessor link="crank">
      <origin xyz="0.169967142900241 0.98544972998846 0" rpy="0 0 3.118451966325429"/>
    </predecessor>
    <successor link="coupler">
      <origin xyz="1.64710144116741 2.50740041527161 0" rpy="0 0 0"/>
    </successor>
    <axis xyz="0 0 1"/>
    <limit lower="-30" upper="30" effort="1000000000" velocity="1000000"/>
  </loop>
  <joint name="b" type="revolute" independent="false">
    <parent link="rocker"/>
    <child link="coupler"/>
    <origin xyz="2.5 0 0" rpy="0 0 -6.549633999776852e-16"/>
    <axis xyz="0 0 1"/>
    <limit lower="5" upper="10" effort="1000000000" velocity="1000000"/>
  </joint>
  <joint name="rocker" type="continuous" independent="false">
    <parent link="ground"/>
    <child link="rocker"/>
    <origin xyz="2.92 2 5.56" rpy="3.141592653589793 -0.9272952180016123 0"/>
    <axis xyz="0 0 1"/>
  </joint>
  <joint name="wheel" type="continuous" independent="false">
    <parent link="ground"/>
    <child link="wheel"/>
    <origin xyz="1 5 3" rpy="-3.141592653589793 -0.9272952180016123 0"/>
    <axis xyz="0 0 -1"/>
    <mimic joint="b" multiplier="2" offset="-14.8"/>
  </joint>
  <joint name="tappet" type="prismatic" independent="false">
    <parent link="ground"/>
    <child link="tappet"/>
    <origin xyz="1.6 5 3.8" rpy="-3.141592653589793 -0.9272952180016123 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-1000000" upper="1000000" effort="1000000000" velocity="1000000"/>
  </joint>
  <linkrig format="1">
    <plane link="ground" xyz="1 2 3" x_axis="0.6 0 0.8" y_axis="0 -1 0"/>
    <gravity xyz="1 0 -9"/>
    <input joint="crank" travel="0 3" speed="2.5" repeats_after="6"/>
    <output joint="rocker"/>
    <start joint="crank" q="0.7"/>
    <start joint="a" q="0.4"/>
    <start joint="b" q="7.5"/>
    <start joint="rocker" q="1.6016372735050168"/>
    <start joint="wheel" q="0.2"/>
    <start joint="tappet" q="0"/>
    <branch joint="rocker" rate="0.5"/>
    <reversed joint="wheel"/>
    <reversed joint="b"/>
    <gear name="belt" follower="wheel"/>
    <pitch_curve name="curve1" start="0">
      <piece end="3.141592653589793" coefficients="1 0"/>
      <piece end="6.283185307179586" coefficients="1 0"/>
    </pitch_curve>
    <cam name="lobe" curve="curve1" max_pressure_angle="0.4">
      <centre link="wheel" xyz="0 0 0" phase="0.5"/>
      <roller link="tappet" xyz="0 0 0" radius="0.1"/>
    </cam>
    <force name="push" link="coupler" xyz="1.85463833961024 1.1471161390025 0" direction="0.36 -0.8 0.48">
      <table joint="crank" period="6">
        <row q="0" value="5"/>
        <row q="1" value="-2"/>
        <row q="4" value="100000"/>
      </table>
    </force>
    <force name="thrust" link="rocker" xyz="1.00569166726011 0.169068833330013 0" direction="1.99904891139638 -0.0616721156192497 0" follows="true" size="12"/>
    <torque name="brake" link="rocker" size="-3"/>
    <spring name="return" stiffness="100" free_length="0.5" damping="3">
      <end link="ground" xyz="3.4 -2 6.2"/>
      <end link="rocker" xyz="2.00213251717734 0.0382803299505694 0"/>
    </spring>
    <joint_load name="bearing" joint="a" stiffness="2" rest="0.1" damping="0.3">
      <table joint="crank" period="6">
        <row q="0" value="5"/>
        <row q="1" value="-2"/>
        <row q="4" value="100000"/>
      </table>
    </joint_load>
    <tracer name="tip" link="coupler" xyz="1.22394181255551 -0.118672899803378 0"/>
    <tracer name="пятка &lt;&amp;&gt;" link="coupler" xyz="1.85244034726204 2.72825344133574 0"/>
    <note text="A frozen sample of format 1."/>
  </linkrig>
</robot>
