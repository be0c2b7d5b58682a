<?xml version="1.0" encoding="utf-8"?>
<robot name="fairchild">
  <link name="ground">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <mass value="0"/>
      <inertia ixx="0" ixy="0" ixz="0" iyy="0" iyz="0" izz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 -0.068" rpy="0 0 0"/>
      <geometry>
        <box size="1.05677643593656 0.04 0.016"/>
      </geometry>
      <material name="colour_6b7480">
        <color rgba="0.42 0.455 0.502 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 -0.068" rpy="0 0 1.570796326794897"/>
      <geometry>
        <box size="1.05677643593656 0.04 0.016"/>
      </geometry>
      <material name="colour_6b7480">
        <color rgba="0.42 0.455 0.502 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0.450388218179423 -0.066 0" rpy="0 0 0"/>
      <geometry>
        <box size="0.155999999577716 0.016 0.08"/>
      </geometry>
      <material name="colour_6b7480">
        <color rgba="0.42 0.455 0.502 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0.450388218179423 0.066 0" rpy="0 0 0"/>
      <geometry>
        <box size="0.155999999577716 0.016 0.08"/>
      </geometry>
      <material name="colour_6b7480">
        <color rgba="0.42 0.455 0.502 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0.528388217968282 0 0" rpy="0 0 1.570796326794897"/>
      <geometry>
        <box size="0.148 0.02 0.08"/>
      </geometry>
      <material name="colour_6b7480">
        <color rgba="0.42 0.455 0.502 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0.066 0.450388218179423 0" rpy="0 0 1.570796326794897"/>
      <geometry>
        <box size="0.155999999577716 0.016 0.08"/>
      </geometry>
      <material name="colour_6b7480">
        <color rgba="0.42 0.455 0.502 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="-0.066 0.450388218179423 0" rpy="0 0 1.570796326794897"/>
      <geometry>
        <box size="0.155999999577716 0.016 0.08"/>
      </geometry>
      <material name="colour_6b7480">
        <color rgba="0.42 0.455 0.502 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0.528388217968282 0" rpy="0 0 3.141592653589793"/>
      <geometry>
        <box size="0.148 0.02 0.08"/>
      </geometry>
      <material name="colour_6b7480">
        <color rgba="0.42 0.455 0.502 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="-0.450388218179423 0.066 0" rpy="0 0 3.141592653589793"/>
      <geometry>
        <box size="0.155999999577716 0.016 0.08"/>
      </geometry>
      <material name="colour_6b7480">
        <color rgba="0.42 0.455 0.502 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="-0.450388218179423 -0.066 0" rpy="0 0 3.141592653589793"/>
      <geometry>
        <box size="0.155999999577716 0.016 0.08"/>
      </geometry>
      <material name="colour_6b7480">
        <color rgba="0.42 0.455 0.502 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="-0.528388217968282 0 0" rpy="0 0 -1.570796326794897"/>
      <geometry>
        <box size="0.148 0.02 0.08"/>
      </geometry>
      <material name="colour_6b7480">
        <color rgba="0.42 0.455 0.502 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="-0.066 -0.450388218179423 0" rpy="0 0 -1.570796326794897"/>
      <geometry>
        <box size="0.155999999577716 0.016 0.08"/>
      </geometry>
      <material name="colour_6b7480">
        <color rgba="0.42 0.455 0.502 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0.066 -0.450388218179423 0" rpy="0 0 -1.570796326794897"/>
      <geometry>
        <box size="0.155999999577716 0.016 0.08"/>
      </geometry>
      <material name="colour_6b7480">
        <color rgba="0.42 0.455 0.502 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 -0.528388217968282 0" rpy="0 0 0"/>
      <geometry>
        <box size="0.148 0.02 0.08"/>
      </geometry>
      <material name="colour_6b7480">
        <color rgba="0.42 0.455 0.502 1"/>
      </material>
    </visual>
  </link>
  <link name="cam">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <mass value="24.45"/>
      <inertia ixx="0.402435" ixy="0" ixz="0" iyy="0.402435" iyz="0" izz="0.7317"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <mesh filename="fairchild_meshes/plate1.obj"/>
      </geometry>
      <material name="colour_d9822b">
        <color rgba="0.851 0.51 0.169 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.0470970545976413" length="0.064"/>
      </geometry>
      <material name="colour_3d444d">
        <color rgba="0.239 0.267 0.302 1"/>
      </material>
    </visual>
    <collision>
      <origin xyz="0.268358963594246 0.0020679458687922 0" rpy="0 0 1.584087776683342"/>
      <geometry>
        <box size="0.0046679464 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.268249041060758 0.0062023418823563 0" rpy="0 0 1.610667620646926"/>
      <geometry>
        <box size="0.00466775455 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.268029304571375 0.0103322483125737 0" rpy="0 0 1.637238376218378"/>
      <geometry>
        <box size="0.00466736416 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.267699971598771 0.0144546657650631 0" rpy="0 0 1.663794218520772"/>
      <geometry>
        <box size="0.00466676404 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.26726136883538 0.0185665902775191 0" rpy="0 0 1.690329588148664"/>
      <geometry>
        <box size="0.00466594174 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.266713932164968 0.0226650184652135 0" rpy="0 0 1.716839176620301"/>
      <geometry>
        <box size="0.0046648859 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.266058206152387 0.0267469549128756 0" rpy="0 0 1.743317873202995"/>
      <geometry>
        <box size="0.00466358695 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.265294843206224 0.0308094194001845 0" rpy="0 0 1.769760715155104"/>
      <geometry>
        <box size="0.00466203641 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.264424602647018 0.0348494526426523 0" rpy="0 0 1.796162864169975"/>
      <geometry>
        <box size="0.00466022581 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.263448349741937 0.0388641208277348 0" rpy="0 0 1.822519603542051"/>
      <geometry>
        <box size="0.00465814627 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.262367054541636 0.0428505200891462 0" rpy="0 0 1.848826335170146"/>
      <geometry>
        <box size="0.00465578895 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.261181790310425 0.0468057817419982 0" rpy="0 0 1.875078561220009"/>
      <geometry>
        <box size="0.00465314575 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.25989373151745 0.0507270781499256 0" rpy="0 0 1.901271852544978"/>
      <geometry>
        <box size="0.00465020959 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.25850415156986 0.0546116284524655 0" rpy="0 0 1.927401817926768"/>
      <geometry>
        <box size="0.00464697413 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.257014420501069 0.0584567035410323 0" rpy="0 0 1.95346408552118"/>
      <geometry>
        <box size="0.00464343322 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.255426002646674 0.0622596303492051 0" rpy="0 0 1.979454295361229"/>
      <geometry>
        <box size="0.00463958066 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.253740454131755 0.0660177960269648 0" rpy="0 0 2.005368092053998"/>
      <geometry>
        <box size="0.00463541048 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.251959419968005 0.0697286524705809 0" rpy="0 0 2.031201108298001"/>
      <geometry>
        <box size="0.00463091734 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.250084630743522 0.0733897211556604 0" rpy="0 0 2.056948939783466"/>
      <geometry>
        <box size="0.00462609673 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.24811789909603 0.0769985978095601 0" rpy="0 0 2.08260712029647"/>
      <geometry>
        <box size="0.00462094482 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.246061116181572 0.0805529565269741 0" rpy="0 0 2.108171104956396"/>
      <geometry>
        <box size="0.00461545802 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.24391624816263 0.08405055335893 0" rpy="0 0 2.133636261202116"/>
      <geometry>
        <box size="0.00460963289 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.241685332530822 0.0874892297516409 0" rpy="0 0 2.15899785987757"/>
      <geometry>
        <box size="0.00460346626 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.239370474060484 0.0908669161618138 0" rpy="0 0 2.18425105931628"/>
      <geometry>
        <box size="0.00459695562 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.236973840381367 0.0941816358173319 0" rpy="0 0 2.209390882563132"/>
      <geometry>
        <box size="0.00459009926 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.234497657369603 0.0974315082951606 0" rpy="0 0 2.23441219444511"/>
      <geometry>
        <box size="0.0045828961 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.231944204573279 0.100614752627461 0" rpy="0 0 2.259309684883577"/>
      <geometry>
        <box size="0.0045753455 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.229315810692508 0.103729689954165 0" rpy="0 0 2.284077858355099"/>
      <geometry>
        <box size="0.00456744701 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.226614848919351 0.106774745999568 0" rpy="0 0 2.308711023332217"/>
      <geometry>
        <box size="0.00455920065 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.22384373192649 0.109748453619001 0" rpy="0 0 2.333203275699854"/>
      <geometry>
        <box size="0.00455060715 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.221004906494754 0.112649455393822 0" rpy="0 0 2.357548476101636"/>
      <geometry>
        <box size="0.00454166814 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.218100847988746 0.115476506024331 0" rpy="0 0 2.381740226909096"/>
      <geometry>
        <box size="0.00453238601 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.215134054905913 0.118228474296624 0" rpy="0 0 2.405771854472747"/>
      <geometry>
        <box size="0.00452276376 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.21210704351755 0.120904344635877 0" rpy="0 0 2.429636396745782"/>
      <geometry>
        <box size="0.00451280484 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.209022342395223 0.123503218462166 0" rpy="0 0 2.453326590873532"/>
      <geometry>
        <box size="0.00450251335 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.20588248659995 0.126024315542532 0" rpy="0 0 2.476834855289844"/>
      <geometry>
        <box size="0.00449189438 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.202690011525192 0.128466975322619 0" rpy="0 0 2.500153266182358"/>
      <geometry>
        <box size="0.00448095413 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.199447446617574 0.130830658038996 0" rpy="0 0 2.523273533567207"/>
      <geometry>
        <box size="0.00446969992 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.19615730921672 0.13311494543277 0" rpy="0 0 2.546186982379286"/>
      <geometry>
        <box size="0.00445813995 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.192822098535198 0.135319541073688 0" rpy="0 0 2.568884538860056"/>
      <geometry>
        <box size="0.00444628328 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.189444289558805 0.13744427046811 0" rpy="0 0 2.591356717235398"/>
      <geometry>
        <box size="0.00443414005 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.186026326630278 0.139489081107387 0" rpy="0 0 2.613593601462253"/>
      <geometry>
        <box size="0.00442172179 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.18257061671065 0.14145404244403 0" rpy="0 0 2.635584821898101"/>
      <geometry>
        <box size="0.00440904163 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.179079522566503 0.143339345635471 0" rpy="0 0 2.657319532105789"/>
      <geometry>
        <box size="0.0043961143 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.175555356153143 0.145145302910734 0" rpy="0 0 2.678786391365438"/>
      <geometry>
        <box size="0.00438295599 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.172000372225578 0.146872346568458 0" rpy="0 0 2.699973553478979"/>
      <geometry>
        <box size="0.00436958431 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.168416761946058 0.148521027748953 0" rpy="0 0 2.720868657083097"/>
      <geometry>
        <box size="0.00435601851 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.164806646237638 0.150092015110428 0" rpy="0 0 2.741458812325596"/>
      <geometry>
        <box size="0.0043422799 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.161172068889605 0.151586093403086 0" rpy="0 0 2.761730583899575"/>
      <geometry>
        <box size="0.00432839202 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.157514989706682 0.15300416181552 0" rpy="0 0 2.781669976090729"/>
      <geometry>
        <box size="0.0043143807 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.153837278024535 0.154347231980966 0" rpy="0 0 2.801262426091252"/>
      <geometry>
        <box size="0.00430027383 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.150140706652351 0.155616425655908 0" rpy="0 0 2.820492806734729"/>
      <geometry>
        <box size="0.00428610136 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.146426946008346 0.156812972193418 0" rpy="0 0 2.839345434065644"/>
      <geometry>
        <box size="0.0042718955 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.142697558191398 0.157938205925079 0" rpy="0 0 2.857804074636709"/>
      <geometry>
        <box size="0.00425769104 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.138953991025365 0.158993563456955 0" rpy="0 0 2.875851952937272"/>
      <geometry>
        <box size="0.00424352556 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.135197572447258 0.159980580790309 0" rpy="0 0 2.893471765687905"/>
      <geometry>
        <box size="0.0042294393 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.13142950565624 0.160900890188427 0" rpy="0 0 2.910645710658461"/>
      <geometry>
        <box size="0.00421547484 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.127650865145 0.161756216810074 0" rpy="0 0 2.927355532155336"/>
      <geometry>
        <box size="0.00420167684 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.123862593391806 0.162548375217028 0" rpy="0 0 2.943582578816158"/>
      <geometry>
        <box size="0.00418809208 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.120065497960959 0.163279265856508 0" rpy="0 0 2.959307868562748"/>
      <geometry>
        <box size="0.00417476961 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.116260249104906 0.163950871534107 0" rpy="0 0 2.974512161761597"/>
      <geometry>
        <box size="0.00416176061 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.112447378366188 0.164565253816394 0" rpy="0 0 2.989176051064851"/>
      <geometry>
        <box size="0.00414911792 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.108627278742341 0.165124549304416 0" rpy="0 0 3.003280077675101"/>
      <geometry>
        <box size="0.00413689525 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.104800206622329 0.165630965786094 0" rpy="0 0 3.016804877294215"/>
      <geometry>
        <box size="0.00412514641 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.10096628527253 0.16608677833175 0" rpy="0 0 3.02973135094038"/>
      <geometry>
        <box size="0.00411392484 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0971255095895893 0.166494325383239 0" rpy="0 0 3.042040854331587"/>
      <geometry>
        <box size="0.00410328321 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0932777522440231 0.166856004813867 0" rpy="0 0 3.053715406603354"/>
      <geometry>
        <box size="0.00409327275 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0894227718309627 0.167174269864264 0" rpy="0 0 3.064737927986514"/>
      <geometry>
        <box size="0.00408394205 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0855602237118266 0.167451624835971 0" rpy="0 0 3.075092517390277"/>
      <geometry>
        <box size="0.00407533547 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0816896737446126 0.16769062044207 0" rpy="0 0 3.084764772060666"/>
      <geometry>
        <box size="0.00406749163 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0778106144824688 0.167893848727041 0" rpy="0 0 3.093742140065374"/>
      <geometry>
        <box size="0.00406044235 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0739224832587414 0.168063937441417 0" rpy="0 0 3.102014293013978"/>
      <geometry>
        <box size="0.00405421176 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0700246820335002 0.168203543695568 0" rpy="0 0 3.109573514375723"/>
      <geometry>
        <box size="0.00404881533 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0661165994697911 0.168315346652878 0" rpy="0 0 3.116415109553895"/>
      <geometry>
        <box size="0.00404425824 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.062197635736921 0.168402038982685 0" rpy="0 0 3.122537844820275"/>
      <geometry>
        <box size="0.00404053364 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0582672297870206 0.168466316785757 0" rpy="0 0 3.127944409110766"/>
      <geometry>
        <box size="0.00403762121 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.054324887878328 0.168510867725685 0" rpy="0 0 3.132641875342798"/>
      <geometry>
        <box size="0.00403548679 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0503702117820339 0.168538357141832 0" rpy="0 0 3.136642131865799"/>
      <geometry>
        <box size="0.00403408278 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0464029257160021 0.168551411973596 0" rpy="0 0 3.139962265775849"/>
      <geometry>
        <box size="0.00403334872 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0424229019561994 0.168552602379721 0" rpy="0 0 -3.14056041032331"/>
      <geometry>
        <box size="0.00403321151 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0384301852283683 0.168544420992856 0" rpy="0 0 -3.13852684242325"/>
      <geometry>
        <box size="0.00403358558 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0344250149639334 0.168529259841008 0" rpy="0 0 -3.137087852376728"/>
      <geometry>
        <box size="0.00403437403 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.030407843113144 0.168509385138973 0" rpy="0 0 -3.136202783737566"/>
      <geometry>
        <box size="0.00403547154 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0263793448642456 0.168486910407057 0" rpy="0 0 -3.135824829036974"/>
      <geometry>
        <box size="0.00403676868 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.022340421006567 0.16846376863638 0" rpy="0 0 -3.135901215848715"/>
      <geometry>
        <box size="0.00403815617 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0182921928760103 0.168441684378183 0" rpy="0 0 -3.136373539663474"/>
      <geometry>
        <box size="0.00403952784 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0142359918791546 0.168422146646124 0" rpy="0 0 -3.137178204815374"/>
      <geometry>
        <box size="0.00404078231 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0101733442460422 0.168406383479538 0" rpy="0 0 -3.138246957975571"/>
      <geometry>
        <box size="0.00404182515 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0061059487411458 0.168395339085415 0" rpy="0 0 -3.139507550607149"/>
      <geometry>
        <box size="0.00404257375 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0020356431564744 0.168389654718983 0" rpy="0 0 -3.140884601418512"/>
      <geometry>
        <box size="0.00404296524 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.00203564315647425 0.168389654718983 0" rpy="0 0 3.140884601418518"/>
      <geometry>
        <box size="0.00404296524 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.00610594874114577 0.168395339085415 0" rpy="0 0 3.139507550607149"/>
      <geometry>
        <box size="0.00404257375 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.010173344246042 0.168406383479538 0" rpy="0 0 3.138246957975578"/>
      <geometry>
        <box size="0.00404182515 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0142359918791547 0.168422146646124 0" rpy="0 0 3.137178204815366"/>
      <geometry>
        <box size="0.00404078231 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0182921928760104 0.168441684378183 0" rpy="0 0 3.136373539663467"/>
      <geometry>
        <box size="0.00403952784 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.022340421006567 0.16846376863638 0" rpy="0 0 3.135901215848715"/>
      <geometry>
        <box size="0.00403815617 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0263793448642457 0.168486910407057 0" rpy="0 0 3.135824829036967"/>
      <geometry>
        <box size="0.00403676868 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0304078431131439 0.168509385138973 0" rpy="0 0 3.136202783737573"/>
      <geometry>
        <box size="0.00403547154 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0344250149639334 0.168529259841008 0" rpy="0 0 3.137087852376728"/>
      <geometry>
        <box size="0.00403437403 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0384301852283683 0.168544420992856 0" rpy="0 0 3.13852684242325"/>
      <geometry>
        <box size="0.00403358558 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0424229019561994 0.168552602379721 0" rpy="0 0 3.14056041032331"/>
      <geometry>
        <box size="0.00403321151 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0464029257160023 0.168551411973596 0" rpy="0 0 -3.139962265775856"/>
      <geometry>
        <box size="0.00403334872 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0503702117820337 0.168538357141832 0" rpy="0 0 -3.136642131865792"/>
      <geometry>
        <box size="0.00403408278 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.054324887878328 0.168510867725685 0" rpy="0 0 -3.132641875342798"/>
      <geometry>
        <box size="0.00403548679 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0582672297870206 0.168466316785757 0" rpy="0 0 -3.127944409110766"/>
      <geometry>
        <box size="0.00403762121 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.062197635736921 0.168402038982685 0" rpy="0 0 -3.122537844820275"/>
      <geometry>
        <box size="0.00404053364 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0661165994697912 0.168315346652878 0" rpy="0 0 -3.116415109553902"/>
      <geometry>
        <box size="0.00404425824 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0700246820335003 0.168203543695568 0" rpy="0 0 -3.10957351437573"/>
      <geometry>
        <box size="0.00404881533 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0739224832587412 0.168063937441417 0" rpy="0 0 -3.102014293013971"/>
      <geometry>
        <box size="0.00405421176 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0778106144824687 0.167893848727041 0" rpy="0 0 -3.093742140065374"/>
      <geometry>
        <box size="0.00406044235 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0816896737446124 0.16769062044207 0" rpy="0 0 -3.08476477206066"/>
      <geometry>
        <box size="0.00406749163 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0855602237118268 0.167451624835972 0" rpy="0 0 -3.075092517390285"/>
      <geometry>
        <box size="0.00407533547 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0894227718309627 0.167174269864264 0" rpy="0 0 -3.064737927986514"/>
      <geometry>
        <box size="0.00408394205 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.093277752244023 0.166856004813867 0" rpy="0 0 -3.053715406603347"/>
      <geometry>
        <box size="0.00409327275 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0971255095895896 0.166494325383239 0" rpy="0 0 -3.0420408543316"/>
      <geometry>
        <box size="0.00410328321 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.10096628527253 0.16608677833175 0" rpy="0 0 -3.029731350940374"/>
      <geometry>
        <box size="0.00411392484 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.104800206622329 0.165630965786094 0" rpy="0 0 -3.016804877294214"/>
      <geometry>
        <box size="0.00412514641 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.108627278742341 0.165124549304416 0" rpy="0 0 -3.00328007767511"/>
      <geometry>
        <box size="0.00413689525 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.112447378366188 0.164565253816394 0" rpy="0 0 -2.989176051064848"/>
      <geometry>
        <box size="0.00414911792 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.116260249104906 0.163950871534107 0" rpy="0 0 -2.974512161761589"/>
      <geometry>
        <box size="0.00416176061 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.120065497960959 0.163279265856508 0" rpy="0 0 -2.959307868562746"/>
      <geometry>
        <box size="0.00417476961 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.123862593391806 0.162548375217028 0" rpy="0 0 -2.943582578816162"/>
      <geometry>
        <box size="0.00418809208 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.127650865144999 0.161756216810074 0" rpy="0 0 -2.927355532155318"/>
      <geometry>
        <box size="0.00420167684 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.13142950565624 0.160900890188427 0" rpy="0 0 -2.910645710658464"/>
      <geometry>
        <box size="0.00421547484 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.135197572447258 0.159980580790309 0" rpy="0 0 -2.893471765687893"/>
      <geometry>
        <box size="0.0042294393 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.138953991025366 0.158993563456954 0" rpy="0 0 -2.875851952937278"/>
      <geometry>
        <box size="0.00424352556 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.142697558191398 0.157938205925079 0" rpy="0 0 -2.857804074636716"/>
      <geometry>
        <box size="0.00425769104 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.146426946008346 0.156812972193418 0" rpy="0 0 -2.839345434065652"/>
      <geometry>
        <box size="0.0042718955 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.150140706652351 0.155616425655908 0" rpy="0 0 -2.820492806734723"/>
      <geometry>
        <box size="0.00428610136 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.153837278024535 0.154347231980966 0" rpy="0 0 -2.801262426091273"/>
      <geometry>
        <box size="0.00430027383 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.157514989706682 0.15300416181552 0" rpy="0 0 -2.781669976090727"/>
      <geometry>
        <box size="0.0043143807 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.161172068889605 0.151586093403086 0" rpy="0 0 -2.761730583899586"/>
      <geometry>
        <box size="0.00432839202 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.164806646237638 0.150092015110428 0" rpy="0 0 -2.741458812325593"/>
      <geometry>
        <box size="0.0043422799 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.168416761946058 0.148521027748953 0" rpy="0 0 -2.72086865708311"/>
      <geometry>
        <box size="0.00435601851 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.172000372225578 0.146872346568458 0" rpy="0 0 -2.699973553478949"/>
      <geometry>
        <box size="0.00436958431 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.175555356153143 0.145145302910734 0" rpy="0 0 -2.678786391365421"/>
      <geometry>
        <box size="0.00438295599 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.179079522566503 0.143339345635471 0" rpy="0 0 -2.6573195321058"/>
      <geometry>
        <box size="0.0043961143 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.18257061671065 0.14145404244403 0" rpy="0 0 -2.635584821898092"/>
      <geometry>
        <box size="0.00440904163 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.186026326630278 0.139489081107387 0" rpy="0 0 -2.613593601462248"/>
      <geometry>
        <box size="0.00442172179 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.189444289558805 0.137444270468109 0" rpy="0 0 -2.59135671723541"/>
      <geometry>
        <box size="0.00443414005 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.192822098535198 0.135319541073687 0" rpy="0 0 -2.568884538860079"/>
      <geometry>
        <box size="0.00444628328 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.19615730921672 0.13311494543277 0" rpy="0 0 -2.546186982379282"/>
      <geometry>
        <box size="0.00445813995 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.199447446617574 0.130830658038997 0" rpy="0 0 -2.523273533567206"/>
      <geometry>
        <box size="0.00446969992 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.202690011525193 0.128466975322619 0" rpy="0 0 -2.50015326618236"/>
      <geometry>
        <box size="0.00448095413 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.20588248659995 0.126024315542532 0" rpy="0 0 -2.476834855289841"/>
      <geometry>
        <box size="0.00449189438 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.209022342395224 0.123503218462166 0" rpy="0 0 -2.453326590873538"/>
      <geometry>
        <box size="0.00450251335 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.21210704351755 0.120904344635877 0" rpy="0 0 -2.429636396745765"/>
      <geometry>
        <box size="0.00451280484 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.215134054905913 0.118228474296624 0" rpy="0 0 -2.405771854472746"/>
      <geometry>
        <box size="0.00452276376 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.218100847988746 0.115476506024331 0" rpy="0 0 -2.381740226909088"/>
      <geometry>
        <box size="0.00453238601 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.221004906494754 0.112649455393822 0" rpy="0 0 -2.357548476101645"/>
      <geometry>
        <box size="0.00454166814 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.22384373192649 0.109748453619001 0" rpy="0 0 -2.333203275699858"/>
      <geometry>
        <box size="0.00455060715 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.226614848919351 0.106774745999568 0" rpy="0 0 -2.308711023332209"/>
      <geometry>
        <box size="0.00455920065 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.229315810692508 0.103729689954165 0" rpy="0 0 -2.284077858355102"/>
      <geometry>
        <box size="0.00456744701 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.231944204573279 0.100614752627461 0" rpy="0 0 -2.259309684883584"/>
      <geometry>
        <box size="0.0045753455 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.234497657369603 0.0974315082951607 0" rpy="0 0 -2.234412194445104"/>
      <geometry>
        <box size="0.0045828961 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.236973840381367 0.0941816358173319 0" rpy="0 0 -2.209390882563131"/>
      <geometry>
        <box size="0.00459009926 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.239370474060484 0.0908669161618139 0" rpy="0 0 -2.184251059316281"/>
      <geometry>
        <box size="0.00459695562 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.241685332530822 0.0874892297516408 0" rpy="0 0 -2.158997859877577"/>
      <geometry>
        <box size="0.00460346626 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.24391624816263 0.0840505533589301 0" rpy="0 0 -2.133636261202109"/>
      <geometry>
        <box size="0.00460963289 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.246061116181572 0.080552956526974 0" rpy="0 0 -2.108171104956401"/>
      <geometry>
        <box size="0.00461545802 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.24811789909603 0.0769985978095602 0" rpy="0 0 -2.082607120296462"/>
      <geometry>
        <box size="0.00462094482 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.250084630743522 0.0733897211556603 0" rpy="0 0 -2.056948939783472"/>
      <geometry>
        <box size="0.00462609673 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.251959419968005 0.069728652470581 0" rpy="0 0 -2.031201108297994"/>
      <geometry>
        <box size="0.00463091734 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.253740454131755 0.0660177960269647 0" rpy="0 0 -2.005368092054003"/>
      <geometry>
        <box size="0.00463541048 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.255426002646674 0.062259630349205 0" rpy="0 0 -1.979454295361233"/>
      <geometry>
        <box size="0.00463958066 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.257014420501069 0.0584567035410325 0" rpy="0 0 -1.953464085521174"/>
      <geometry>
        <box size="0.00464343322 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.25850415156986 0.0546116284524654 0" rpy="0 0 -1.927401817926771"/>
      <geometry>
        <box size="0.00464697413 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.259893731517449 0.0507270781499257 0" rpy="0 0 -1.901271852544975"/>
      <geometry>
        <box size="0.00465020959 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.261181790310425 0.0468057817419982 0" rpy="0 0 -1.875078561220011"/>
      <geometry>
        <box size="0.00465314575 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.262367054541636 0.0428505200891463 0" rpy="0 0 -1.848826335170143"/>
      <geometry>
        <box size="0.00465578895 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.263448349741937 0.0388641208277349 0" rpy="0 0 -1.822519603542042"/>
      <geometry>
        <box size="0.00465814627 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.264424602647018 0.0348494526426521 0" rpy="0 0 -1.796162864169984"/>
      <geometry>
        <box size="0.00466022581 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.265294843206224 0.0308094194001845 0" rpy="0 0 -1.769760715155106"/>
      <geometry>
        <box size="0.00466203641 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.266058206152387 0.0267469549128756 0" rpy="0 0 -1.743317873202997"/>
      <geometry>
        <box size="0.00466358695 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.266713932164968 0.0226650184652136 0" rpy="0 0 -1.7168391766203"/>
      <geometry>
        <box size="0.0046648859 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.26726136883538 0.0185665902775191 0" rpy="0 0 -1.690329588148665"/>
      <geometry>
        <box size="0.00466594174 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.267699971598771 0.0144546657650632 0" rpy="0 0 -1.663794218520771"/>
      <geometry>
        <box size="0.00466676404 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.268029304571375 0.0103322483125737 0" rpy="0 0 -1.637238376218379"/>
      <geometry>
        <box size="0.00466736416 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.268249041060758 0.00620234188235633 0" rpy="0 0 -1.610667620646925"/>
      <geometry>
        <box size="0.00466775455 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.268358963594246 0.00206794586879221 0" rpy="0 0 -1.584087776683342"/>
      <geometry>
        <box size="0.0046679464 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.268358963594246 -0.00206794586879221 0" rpy="0 0 -1.557504876906451"/>
      <geometry>
        <box size="0.0046679464 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.268249041060758 -0.0062023418823563 0" rpy="0 0 -1.530925032942867"/>
      <geometry>
        <box size="0.00466775455 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.268029304571375 -0.0103322483125736 0" rpy="0 0 -1.504354277371415"/>
      <geometry>
        <box size="0.00466736416 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.267699971598771 -0.0144546657650631 0" rpy="0 0 -1.477798435069023"/>
      <geometry>
        <box size="0.00466676404 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.26726136883538 -0.018566590277519 0" rpy="0 0 -1.451263065441128"/>
      <geometry>
        <box size="0.00466594174 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.266713932164968 -0.0226650184652135 0" rpy="0 0 -1.424753476969494"/>
      <geometry>
        <box size="0.0046648859 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.266058206152387 -0.0267469549128755 0" rpy="0 0 -1.398274780386796"/>
      <geometry>
        <box size="0.00466358695 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.265294843206224 -0.0308094194001843 0" rpy="0 0 -1.37183193843468"/>
      <geometry>
        <box size="0.00466203641 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.264424602647018 -0.0348494526426524 0" rpy="0 0 -1.345429789419827"/>
      <geometry>
        <box size="0.00466022581 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.263448349741937 -0.0388641208277348 0" rpy="0 0 -1.319073050047745"/>
      <geometry>
        <box size="0.00465814627 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.262367054541636 -0.0428505200891461 0" rpy="0 0 -1.292766318419643"/>
      <geometry>
        <box size="0.00465578895 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.261181790310425 -0.0468057817419983 0" rpy="0 0 -1.26651409236979"/>
      <geometry>
        <box size="0.00465314575 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.25989373151745 -0.0507270781499255 0" rpy="0 0 -1.240320801044811"/>
      <geometry>
        <box size="0.00465020959 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.25850415156986 -0.0546116284524654 0" rpy="0 0 -1.214190835663021"/>
      <geometry>
        <box size="0.00464697413 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.257014420501069 -0.0584567035410324 0" rpy="0 0 -1.18812856806862"/>
      <geometry>
        <box size="0.00464343322 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.255426002646674 -0.062259630349205 0" rpy="0 0 -1.16213835822856"/>
      <geometry>
        <box size="0.00463958066 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.253740454131755 -0.0660177960269646 0" rpy="0 0 -1.136224561535786"/>
      <geometry>
        <box size="0.00463541048 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.251959419968005 -0.0697286524705811 0" rpy="0 0 -1.110391545291804"/>
      <geometry>
        <box size="0.00463091734 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.250084630743522 -0.0733897211556603 0" rpy="0 0 -1.084643713806321"/>
      <geometry>
        <box size="0.00462609673 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.24811789909603 -0.0769985978095602 0" rpy="0 0 -1.058985533293331"/>
      <geometry>
        <box size="0.00462094482 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.246061116181572 -0.0805529565269742 0" rpy="0 0 -1.033421548633404"/>
      <geometry>
        <box size="0.00461545802 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.24391624816263 -0.0840505533589299 0" rpy="0 0 -1.007956392387671"/>
      <geometry>
        <box size="0.00460963289 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.241685332530822 -0.0874892297516407 0" rpy="0 0 -0.9825947937122144"/>
      <geometry>
        <box size="0.00460346626 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.239370474060484 -0.0908669161618139 0" rpy="0 0 -0.9573415942735203"/>
      <geometry>
        <box size="0.00459695562 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.236973840381367 -0.094181635817332 0" rpy="0 0 -0.9322017710266672"/>
      <geometry>
        <box size="0.00459009926 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.234497657369603 -0.0974315082951605 0" rpy="0 0 -0.907180459144679"/>
      <geometry>
        <box size="0.0045828961 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.231944204573279 -0.100614752627461 0" rpy="0 0 -0.8822829687062181"/>
      <geometry>
        <box size="0.0045753455 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.229315810692508 -0.103729689954165 0" rpy="0 0 -0.8575147952346722"/>
      <geometry>
        <box size="0.00456744701 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.226614848919351 -0.106774745999568 0" rpy="0 0 -0.8328816302575947"/>
      <geometry>
        <box size="0.00455920065 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.22384373192649 -0.109748453619001 0" rpy="0 0 -0.8083893778899455"/>
      <geometry>
        <box size="0.00455060715 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.221004906494754 -0.112649455393822 0" rpy="0 0 -0.7840441774881486"/>
      <geometry>
        <box size="0.00454166814 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.218100847988746 -0.115476506024331 0" rpy="0 0 -0.759852426680697"/>
      <geometry>
        <box size="0.00453238601 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.215134054905913 -0.118228474296624 0" rpy="0 0 -0.7358207991170461"/>
      <geometry>
        <box size="0.00452276376 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.21210704351755 -0.120904344635877 0" rpy="0 0 -0.7119562568440275"/>
      <geometry>
        <box size="0.00451280484 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.209022342395223 -0.123503218462166 0" rpy="0 0 -0.6882660627162672"/>
      <geometry>
        <box size="0.00450251335 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.205882486599951 -0.126024315542532 0" rpy="0 0 -0.6647577982999349"/>
      <geometry>
        <box size="0.00449189438 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.202690011525192 -0.128466975322619 0" rpy="0 0 -0.6414393874074366"/>
      <geometry>
        <box size="0.00448095413 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.199447446617574 -0.130830658038996 0" rpy="0 0 -0.6183191200225878"/>
      <geometry>
        <box size="0.00446969992 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.19615730921672 -0.13311494543277 0" rpy="0 0 -0.5954056712105161"/>
      <geometry>
        <box size="0.00445813995 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.192822098535198 -0.135319541073687 0" rpy="0 0 -0.572708114729721"/>
      <geometry>
        <box size="0.00444628328 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.189444289558805 -0.137444270468109 0" rpy="0 0 -0.5502359363543851"/>
      <geometry>
        <box size="0.00443414005 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.186026326630278 -0.139489081107387 0" rpy="0 0 -0.5279990521275454"/>
      <geometry>
        <box size="0.00442172179 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.18257061671065 -0.14145404244403 0" rpy="0 0 -0.5060078316916979"/>
      <geometry>
        <box size="0.00440904163 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.179079522566503 -0.143339345635471 0" rpy="0 0 -0.4842731214839989"/>
      <geometry>
        <box size="0.0043961143 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.175555356153143 -0.145145302910734 0" rpy="0 0 -0.4628062622243749"/>
      <geometry>
        <box size="0.00438295599 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.172000372225578 -0.146872346568458 0" rpy="0 0 -0.4416191001108256"/>
      <geometry>
        <box size="0.00436958431 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.168416761946058 -0.148521027748953 0" rpy="0 0 -0.4207239965066732"/>
      <geometry>
        <box size="0.00435601851 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.164806646237638 -0.150092015110428 0" rpy="0 0 -0.4001338412642128"/>
      <geometry>
        <box size="0.0043422799 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.161172068889605 -0.151586093403086 0" rpy="0 0 -0.3798620696901998"/>
      <geometry>
        <box size="0.00432839202 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.157514989706682 -0.15300416181552 0" rpy="0 0 -0.3599226774990664"/>
      <geometry>
        <box size="0.0043143807 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.153837278024535 -0.154347231980966 0" rpy="0 0 -0.3403302274985492"/>
      <geometry>
        <box size="0.00430027383 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.150140706652351 -0.155616425655908 0" rpy="0 0 -0.3210998468550617"/>
      <geometry>
        <box size="0.00428610136 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.146426946008346 -0.156812972193419 0" rpy="0 0 -0.3022472195241455"/>
      <geometry>
        <box size="0.0042718955 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.142697558191398 -0.157938205925079 0" rpy="0 0 -0.283788578953075"/>
      <geometry>
        <box size="0.00425769104 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.138953991025365 -0.158993563456955 0" rpy="0 0 -0.2657407006525291"/>
      <geometry>
        <box size="0.00424352556 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.135197572447258 -0.159980580790309 0" rpy="0 0 -0.2481208879018887"/>
      <geometry>
        <box size="0.0042294393 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.13142950565624 -0.160900890188427 0" rpy="0 0 -0.2309469429313135"/>
      <geometry>
        <box size="0.00421547484 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.127650865144999 -0.161756216810074 0" rpy="0 0 -0.2142371214344744"/>
      <geometry>
        <box size="0.00420167684 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.123862593391806 -0.162548375217027 0" rpy="0 0 -0.1980100747736246"/>
      <geometry>
        <box size="0.00418809208 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.120065497960959 -0.163279265856508 0" rpy="0 0 -0.1822847850270522"/>
      <geometry>
        <box size="0.00417476961 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.116260249104906 -0.163950871534107 0" rpy="0 0 -0.1670804918282099"/>
      <geometry>
        <box size="0.00416176061 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.112447378366188 -0.164565253816394 0" rpy="0 0 -0.1524166025249376"/>
      <geometry>
        <box size="0.00414911792 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.108627278742341 -0.165124549304416 0" rpy="0 0 -0.1383125759146868"/>
      <geometry>
        <box size="0.00413689525 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.104800206622329 -0.165630965786094 0" rpy="0 0 -0.1247877762955661"/>
      <geometry>
        <box size="0.00412514641 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.10096628527253 -0.16608677833175 0" rpy="0 0 -0.1118613026494235"/>
      <geometry>
        <box size="0.00411392484 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0971255095895893 -0.166494325383239 0" rpy="0 0 -0.09955179925820655"/>
      <geometry>
        <box size="0.00410328321 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0932777522440231 -0.166856004813867 0" rpy="0 0 -0.08787724698644063"/>
      <geometry>
        <box size="0.00409327275 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0894227718309628 -0.167174269864264 0" rpy="0 0 -0.07685472560328"/>
      <geometry>
        <box size="0.00408394205 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0855602237118267 -0.167451624835971 0" rpy="0 0 -0.06650013619951645"/>
      <geometry>
        <box size="0.00407533547 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0816896737446126 -0.16769062044207 0" rpy="0 0 -0.0568278815291248"/>
      <geometry>
        <box size="0.00406749163 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0778106144824687 -0.167893848727041 0" rpy="0 0 -0.04785051352441956"/>
      <geometry>
        <box size="0.00406044235 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0739224832587411 -0.168063937441417 0" rpy="0 0 -0.03957836057582973"/>
      <geometry>
        <box size="0.00405421176 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0700246820335005 -0.168203543695568 0" rpy="0 0 -0.03201913921405677"/>
      <geometry>
        <box size="0.00404881533 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.066116599469791 -0.168315346652878 0" rpy="0 0 -0.02517754403590406"/>
      <geometry>
        <box size="0.00404425824 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0621976357369211 -0.168402038982685 0" rpy="0 0 -0.01905480876951124"/>
      <geometry>
        <box size="0.00404053364 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0582672297870206 -0.168466316785757 0" rpy="0 0 -0.01364824447902772"/>
      <geometry>
        <box size="0.00403762121 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0543248878783282 -0.168510867725685 0" rpy="0 0 -0.008950778246988202"/>
      <geometry>
        <box size="0.00403548679 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0503702117820337 -0.168538357141832 0" rpy="0 0 -0.004950521724008188"/>
      <geometry>
        <box size="0.00403408278 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0464029257160027 -0.168551411973596 0" rpy="0 0 -0.00163038781391653"/>
      <geometry>
        <box size="0.00403334872 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0424229019561991 -0.168552602379721 0" rpy="0 0 0.001032243266469405"/>
      <geometry>
        <box size="0.00403321151 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0384301852283686 -0.168544420992856 0" rpy="0 0 0.003065811166557087"/>
      <geometry>
        <box size="0.00403358558 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0344250149639335 -0.168529259841008 0" rpy="0 0 0.004504801213064951"/>
      <geometry>
        <box size="0.00403437403 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0304078431131436 -0.168509385138973 0" rpy="0 0 0.005389869852206641"/>
      <geometry>
        <box size="0.00403547154 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0263793448642455 -0.168486910407057 0" rpy="0 0 0.005767824552819281"/>
      <geometry>
        <box size="0.00403676868 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.022340421006567 -0.16846376863638 0" rpy="0 0 0.00569143774107799"/>
      <geometry>
        <box size="0.00403815617 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0182921928760103 -0.168441684378183 0" rpy="0 0 0.005219113926319556"/>
      <geometry>
        <box size="0.00403952784 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0142359918791547 -0.168422146646124 0" rpy="0 0 0.004414448774419761"/>
      <geometry>
        <box size="0.00404078231 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.0101733442460423 -0.168406383479538 0" rpy="0 0 0.003345695614228714"/>
      <geometry>
        <box size="0.00404182515 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.00610594874114575 -0.168395339085415 0" rpy="0 0 0.002085102982644126"/>
      <geometry>
        <box size="0.00404257375 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="-0.00203564315647427 -0.168389654718983 0" rpy="0 0 0.0007080521712747123"/>
      <geometry>
        <box size="0.00404296524 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.00203564315647419 -0.168389654718983 0" rpy="0 0 -0.0007080521712747174"/>
      <geometry>
        <box size="0.00404296524 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0061059487411459 -0.168395339085415 0" rpy="0 0 -0.002085102982650885"/>
      <geometry>
        <box size="0.00404257375 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0101733442460422 -0.168406383479538 0" rpy="0 0 -0.003345695614222018"/>
      <geometry>
        <box size="0.00404182515 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0142359918791546 -0.168422146646124 0" rpy="0 0 -0.004414448774419759"/>
      <geometry>
        <box size="0.00404078231 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0182921928760103 -0.168441684378183 0" rpy="0 0 -0.005219113926319556"/>
      <geometry>
        <box size="0.00403952784 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0223404210065669 -0.16846376863638 0" rpy="0 0 -0.005691437741077996"/>
      <geometry>
        <box size="0.00403815617 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0263793448642455 -0.168486910407057 0" rpy="0 0 -0.005767824552818984"/>
      <geometry>
        <box size="0.00403676868 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0304078431131439 -0.168509385138973 0" rpy="0 0 -0.005389869852220661"/>
      <geometry>
        <box size="0.00403547154 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0344250149639332 -0.168529259841008 0" rpy="0 0 -0.004504801213058079"/>
      <geometry>
        <box size="0.00403437403 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0384301852283685 -0.168544420992856 0" rpy="0 0 -0.003065811166557087"/>
      <geometry>
        <box size="0.00403358558 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0424229019561991 -0.168552602379721 0" rpy="0 0 -0.001032243266469352"/>
      <geometry>
        <box size="0.00403321151 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0464029257160027 -0.168551411973596 0" rpy="0 0 0.001630387813916614"/>
      <geometry>
        <box size="0.00403334872 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0503702117820337 -0.168538357141833 0" rpy="0 0 0.004950521724001307"/>
      <geometry>
        <box size="0.00403408278 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.054324887878328 -0.168510867725685 0" rpy="0 0 0.008950778246995065"/>
      <geometry>
        <box size="0.00403548679 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0582672297870205 -0.168466316785757 0" rpy="0 0 0.01364824447902772"/>
      <geometry>
        <box size="0.00403762121 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.062197635736921 -0.168402038982685 0" rpy="0 0 0.01905480876951716"/>
      <geometry>
        <box size="0.00404053364 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.066116599469791 -0.168315346652878 0" rpy="0 0 0.02517754403590545"/>
      <geometry>
        <box size="0.00404425824 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0700246820335004 -0.168203543695568 0" rpy="0 0 0.03201913921405666"/>
      <geometry>
        <box size="0.00404881533 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.073922483258741 -0.168063937441417 0" rpy="0 0 0.03957836057582973"/>
      <geometry>
        <box size="0.00405421176 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0778106144824688 -0.167893848727041 0" rpy="0 0 0.0478505135244171"/>
      <geometry>
        <box size="0.00406044235 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0816896737446126 -0.16769062044207 0" rpy="0 0 0.05682788152912752"/>
      <geometry>
        <box size="0.00406749163 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0855602237118266 -0.167451624835971 0" rpy="0 0 0.06650013619951645"/>
      <geometry>
        <box size="0.00407533547 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0894227718309628 -0.167174269864264 0" rpy="0 0 0.0768547256032735"/>
      <geometry>
        <box size="0.00408394205 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0932777522440229 -0.166856004813867 0" rpy="0 0 0.08787724698644739"/>
      <geometry>
        <box size="0.00409327275 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.0971255095895893 -0.166494325383239 0" rpy="0 0 0.09955179925820219"/>
      <geometry>
        <box size="0.00410328321 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.10096628527253 -0.16608677833175 0" rpy="0 0 0.111861302649415"/>
      <geometry>
        <box size="0.00411392484 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.104800206622329 -0.165630965786094 0" rpy="0 0 0.1247877762955794"/>
      <geometry>
        <box size="0.00412514641 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.108627278742341 -0.165124549304416 0" rpy="0 0 0.1383125759146872"/>
      <geometry>
        <box size="0.00413689525 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.112447378366188 -0.164565253816394 0" rpy="0 0 0.1524166025249432"/>
      <geometry>
        <box size="0.00414911792 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.116260249104907 -0.163950871534107 0" rpy="0 0 0.1670804918281842"/>
      <geometry>
        <box size="0.00416176061 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.120065497960959 -0.163279265856508 0" rpy="0 0 0.1822847850270593"/>
      <geometry>
        <box size="0.00417476961 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.123862593391806 -0.162548375217028 0" rpy="0 0 0.1980100747736246"/>
      <geometry>
        <box size="0.00418809208 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.127650865144999 -0.161756216810074 0" rpy="0 0 0.214237121434473"/>
      <geometry>
        <box size="0.00420167684 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.13142950565624 -0.160900890188427 0" rpy="0 0 0.2309469429313173"/>
      <geometry>
        <box size="0.00421547484 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.135197572447258 -0.159980580790309 0" rpy="0 0 0.2481208879019"/>
      <geometry>
        <box size="0.0042294393 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.138953991025365 -0.158993563456955 0" rpy="0 0 0.2657407006525291"/>
      <geometry>
        <box size="0.00424352556 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.142697558191398 -0.157938205925079 0" rpy="0 0 0.2837885789530688"/>
      <geometry>
        <box size="0.00425769104 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.146426946008346 -0.156812972193419 0" rpy="0 0 0.3022472195241506"/>
      <geometry>
        <box size="0.0042718955 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.150140706652351 -0.155616425655908 0" rpy="0 0 0.3210998468550658"/>
      <geometry>
        <box size="0.00428610136 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.153837278024534 -0.154347231980966 0" rpy="0 0 0.340330227498547"/>
      <geometry>
        <box size="0.00430027383 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.157514989706682 -0.15300416181552 0" rpy="0 0 0.3599226774990664"/>
      <geometry>
        <box size="0.0043143807 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.161172068889605 -0.151586093403086 0" rpy="0 0 0.3798620696901962"/>
      <geometry>
        <box size="0.00432839202 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.164806646237638 -0.150092015110428 0" rpy="0 0 0.4001338412642146"/>
      <geometry>
        <box size="0.0043422799 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.168416761946058 -0.148521027748953 0" rpy="0 0 0.4207239965066875"/>
      <geometry>
        <box size="0.00435601851 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.172000372225579 -0.146872346568458 0" rpy="0 0 0.4416191001107881"/>
      <geometry>
        <box size="0.00436958431 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.175555356153143 -0.145145302910734 0" rpy="0 0 0.4628062622243721"/>
      <geometry>
        <box size="0.00438295599 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.179079522566503 -0.143339345635471 0" rpy="0 0 0.4842731214839924"/>
      <geometry>
        <box size="0.0043961143 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.18257061671065 -0.14145404244403 0" rpy="0 0 0.5060078316917126"/>
      <geometry>
        <box size="0.00440904163 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.186026326630278 -0.139489081107387 0" rpy="0 0 0.527999052127541"/>
      <geometry>
        <box size="0.00442172179 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.189444289558805 -0.13744427046811 0" rpy="0 0 0.5502359363543916"/>
      <geometry>
        <box size="0.00443414005 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.192822098535197 -0.135319541073688 0" rpy="0 0 0.5727081147297436"/>
      <geometry>
        <box size="0.00444628328 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.19615730921672 -0.13311494543277 0" rpy="0 0 0.5954056712105024"/>
      <geometry>
        <box size="0.00445813995 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.199447446617573 -0.130830658038997 0" rpy="0 0 0.6183191200226051"/>
      <geometry>
        <box size="0.00446969992 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.202690011525193 -0.128466975322619 0" rpy="0 0 0.6414393874074292"/>
      <geometry>
        <box size="0.00448095413 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.205882486599951 -0.126024315542532 0" rpy="0 0 0.6647577982999389"/>
      <geometry>
        <box size="0.00449189438 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.209022342395223 -0.123503218462166 0" rpy="0 0 0.6882660627162659"/>
      <geometry>
        <box size="0.00450251335 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.21210704351755 -0.120904344635877 0" rpy="0 0 0.7119562568440141"/>
      <geometry>
        <box size="0.00451280484 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.215134054905913 -0.118228474296624 0" rpy="0 0 0.7358207991170457"/>
      <geometry>
        <box size="0.00452276376 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.218100847988746 -0.115476506024331 0" rpy="0 0 0.7598524266807052"/>
      <geometry>
        <box size="0.00453238601 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.221004906494754 -0.112649455393822 0" rpy="0 0 0.7840441774881313"/>
      <geometry>
        <box size="0.00454166814 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.22384373192649 -0.109748453619001 0" rpy="0 0 0.8083893778899405"/>
      <geometry>
        <box size="0.00455060715 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.226614848919351 -0.106774745999568 0" rpy="0 0 0.8328816302575967"/>
      <geometry>
        <box size="0.00455920065 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.229315810692508 -0.103729689954165 0" rpy="0 0 0.8575147952346827"/>
      <geometry>
        <box size="0.00456744701 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.231944204573279 -0.100614752627461 0" rpy="0 0 0.8822829687062096"/>
      <geometry>
        <box size="0.0045753455 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.234497657369603 -0.0974315082951605 0" rpy="0 0 0.9071804591446778"/>
      <geometry>
        <box size="0.0045828961 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.236973840381367 -0.0941816358173317 0" rpy="0 0 0.9322017710266521"/>
      <geometry>
        <box size="0.00459009926 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.239370474060484 -0.090866916161814 0" rpy="0 0 0.9573415942735197"/>
      <geometry>
        <box size="0.00459695562 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.241685332530821 -0.0874892297516413 0" rpy="0 0 0.9825947937122428"/>
      <geometry>
        <box size="0.00460346626 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.24391624816263 -0.0840505533589301 0" rpy="0 0 1.00795639238768"/>
      <geometry>
        <box size="0.00460963289 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.246061116181572 -0.080552956526974 0" rpy="0 0 1.033421548633393"/>
      <geometry>
        <box size="0.00461545802 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.24811789909603 -0.07699859780956 0" rpy="0 0 1.05898553329332"/>
      <geometry>
        <box size="0.00462094482 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.250084630743521 -0.0733897211556606 0" rpy="0 0 1.084643713806335"/>
      <geometry>
        <box size="0.00462609673 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.251959419968005 -0.0697286524705811 0" rpy="0 0 1.1103915452918"/>
      <geometry>
        <box size="0.00463091734 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.253740454131755 -0.0660177960269648 0" rpy="0 0 1.136224561535797"/>
      <geometry>
        <box size="0.00463541048 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.255426002646674 -0.0622596303492047 0" rpy="0 0 1.16213835822855"/>
      <geometry>
        <box size="0.00463958066 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.257014420501069 -0.0584567035410325 0" rpy="0 0 1.188128568068621"/>
      <geometry>
        <box size="0.00464343322 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.25850415156986 -0.0546116284524654 0" rpy="0 0 1.214190835663021"/>
      <geometry>
        <box size="0.00464697413 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.25989373151745 -0.0507270781499254 0" rpy="0 0 1.2403208010448"/>
      <geometry>
        <box size="0.00465020959 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.261181790310425 -0.0468057817419985 0" rpy="0 0 1.266514092369795"/>
      <geometry>
        <box size="0.00465314575 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.262367054541636 -0.0428505200891461 0" rpy="0 0 1.292766318419644"/>
      <geometry>
        <box size="0.00465578895 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.263448349741937 -0.038864120827735 0" rpy="0 0 1.31907305004775"/>
      <geometry>
        <box size="0.00465814627 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.264424602647018 -0.0348494526426523 0" rpy="0 0 1.345429789419816"/>
      <geometry>
        <box size="0.00466022581 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.265294843206224 -0.0308094194001845 0" rpy="0 0 1.371831938434685"/>
      <geometry>
        <box size="0.00466203641 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.266058206152387 -0.0267469549128755 0" rpy="0 0 1.398274780386796"/>
      <geometry>
        <box size="0.00466358695 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.266713932164968 -0.0226650184652135 0" rpy="0 0 1.42475347696949"/>
      <geometry>
        <box size="0.0046648859 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.26726136883538 -0.0185665902775191 0" rpy="0 0 1.451263065441128"/>
      <geometry>
        <box size="0.00466594174 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.267699971598771 -0.0144546657650632 0" rpy="0 0 1.47779843506902"/>
      <geometry>
        <box size="0.00466676404 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.268029304571375 -0.0103322483125738 0" rpy="0 0 1.504354277371418"/>
      <geometry>
        <box size="0.00466736416 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.268249041060758 -0.00620234188235627 0" rpy="0 0 1.530925032942867"/>
      <geometry>
        <box size="0.00466775455 0.04 0.08"/>
      </geometry>
    </collision>
    <collision>
      <origin xyz="0.268358963594246 -0.00206794586879221 0" rpy="0 0 1.557504876906451"/>
      <geometry>
        <box size="0.0046679464 0.04 0.08"/>
      </geometry>
    </collision>
  </link>
  <link name="piston_b">
    <inertial>
      <origin xyz="0.135581142378504 0 0" rpy="0 0 0"/>
      <mass value="3.274"/>
      <inertia ixx="0.00297055" ixy="0" ixz="0" iyy="0.00297055" iyz="0" izz="0.005401"/>
    </inertial>
    <visual>
      <origin xyz="0.06 0 0.028" rpy="0 0 0"/>
      <geometry>
        <box size="0.12 0.032 0.012"/>
      </geometry>
      <material name="colour_c9ced6">
        <color rgba="0.788 0.808 0.839 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0.14 0 0" rpy="0 1.570796326794897 0"/>
      <geometry>
        <cylinder radius="0.056" length="0.0800000000000001"/>
      </geometry>
      <material name="colour_c9ced6">
        <color rgba="0.788 0.808 0.839 1"/>
      </material>
    </visual>
  </link>
  <link name="roller_b">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <mass value="1.578"/>
      <inertia ixx="0.00069465" ixy="0" ixz="0" iyy="0.00069465" iyz="0" izz="0.001263"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.04" length="0.04"/>
      </geometry>
      <material name="colour_b5524a">
        <color rgba="0.71 0.322 0.29 1"/>
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <sphere radius="0.0399802967"/>
      </geometry>
    </collision>
  </link>
  <link name="piston_a">
    <inertial>
      <origin xyz="0 0.135581142378504 0" rpy="0 0 0"/>
      <mass value="3.274"/>
      <inertia ixx="0.00297055" ixy="0" ixz="0" iyy="0.00297055" iyz="0" izz="0.005401"/>
    </inertial>
    <visual>
      <origin xyz="0 0.06 0.028" rpy="0 0 1.570796326794897"/>
      <geometry>
        <box size="0.12 0.032 0.012"/>
      </geometry>
      <material name="colour_c9ced6">
        <color rgba="0.788 0.808 0.839 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0.14 0" rpy="-1.570796326794897 1.570796326794897 0"/>
      <geometry>
        <cylinder radius="0.056" length="0.08"/>
      </geometry>
      <material name="colour_c9ced6">
        <color rgba="0.788 0.808 0.839 1"/>
      </material>
    </visual>
  </link>
  <link name="roller_a">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <mass value="1.578"/>
      <inertia ixx="0.00069465" ixy="0" ixz="0" iyy="0.00069465" iyz="0" izz="0.001263"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.04" length="0.04"/>
      </geometry>
      <material name="colour_b5524a">
        <color rgba="0.71 0.322 0.29 1"/>
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <sphere radius="0.0399802967"/>
      </geometry>
    </collision>
  </link>
  <link name="piston_c">
    <inertial>
      <origin xyz="-0.135581142378504 0 0" rpy="0 0 0"/>
      <mass value="3.274"/>
      <inertia ixx="0.00297055" ixy="0" ixz="0" iyy="0.00297055" iyz="0" izz="0.005401"/>
    </inertial>
    <visual>
      <origin xyz="-0.06 0 0.028" rpy="0 0 3.141592653589793"/>
      <geometry>
        <box size="0.12 0.032 0.012"/>
      </geometry>
      <material name="colour_c9ced6">
        <color rgba="0.788 0.808 0.839 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="-0.14 0 0" rpy="-3.141592653589793 1.570796326794897 0"/>
      <geometry>
        <cylinder radius="0.056" length="0.0800000000000001"/>
      </geometry>
      <material name="colour_c9ced6">
        <color rgba="0.788 0.808 0.839 1"/>
      </material>
    </visual>
  </link>
  <link name="roller_c">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <mass value="1.578"/>
      <inertia ixx="0.00069465" ixy="0" ixz="0" iyy="0.00069465" iyz="0" izz="0.001263"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.04" length="0.04"/>
      </geometry>
      <material name="colour_b5524a">
        <color rgba="0.71 0.322 0.29 1"/>
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <sphere radius="0.0399802967"/>
      </geometry>
    </collision>
  </link>
  <link name="piston_d">
    <inertial>
      <origin xyz="0 -0.135581142378504 0" rpy="0 0 0"/>
      <mass value="3.274"/>
      <inertia ixx="0.00297055" ixy="0" ixz="0" iyy="0.00297055" iyz="0" izz="0.005401"/>
    </inertial>
    <visual>
      <origin xyz="0 -0.06 0.028" rpy="0 0 -1.570796326794897"/>
      <geometry>
        <box size="0.12 0.032 0.012"/>
      </geometry>
      <material name="colour_c9ced6">
        <color rgba="0.788 0.808 0.839 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 -0.14 0" rpy="1.570796326794897 1.570796326794897 0"/>
      <geometry>
        <cylinder radius="0.056" length="0.08"/>
      </geometry>
      <material name="colour_c9ced6">
        <color rgba="0.788 0.808 0.839 1"/>
      </material>
    </visual>
  </link>
  <link name="roller_d">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <mass value="1.578"/>
      <inertia ixx="0.00069465" ixy="0" ixz="0" iyy="0.00069465" iyz="0" izz="0.001263"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.04" length="0.04"/>
      </geometry>
      <material name="colour_b5524a">
        <color rgba="0.71 0.322 0.29 1"/>
      </material>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <sphere radius="0.0399802967"/>
      </geometry>
    </collision>
  </link>
  <link name="link_ba">
    <inertial>
      <origin xyz="-0.164194108984141 0.114194109195283 0" rpy="0 0 0"/>
      <mass value="0.9134"/>
      <inertia ixx="0.009075" ixy="0" ixz="0" iyy="0.009075" iyz="0" izz="0.0165"/>
    </inertial>
    <visual>
      <origin xyz="-0.164194108984141 0.114194109195283 0.044" rpy="0 0 2.533905090279013"/>
      <geometry>
        <box size="0.4 0.024 0.01"/>
      </geometry>
      <material name="colour_3f7fbf">
        <color rgba="0.247 0.498 0.749 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0.044" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.018" length="0.01"/>
      </geometry>
      <material name="colour_3f7fbf">
        <color rgba="0.247 0.498 0.749 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="-0.328388217968282 0.228388218390565 0.044" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.018" length="0.01"/>
      </geometry>
      <material name="colour_3f7fbf">
        <color rgba="0.247 0.498 0.749 1"/>
      </material>
    </visual>
  </link>
  <link name="link_ac">
    <inertial>
      <origin xyz="-0.164194108984141 -0.114194109195283 0" rpy="0 0 0"/>
      <mass value="0.9134"/>
      <inertia ixx="0.009075" ixy="0" ixz="0" iyy="0.009075" iyz="0" izz="0.0165"/>
    </inertial>
    <visual>
      <origin xyz="-0.164194108984141 -0.114194109195283 0.056" rpy="0 0 -2.533905090279013"/>
      <geometry>
        <box size="0.4 0.024 0.01"/>
      </geometry>
      <material name="colour_3f7fbf">
        <color rgba="0.247 0.498 0.749 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0.056" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.018" length="0.01"/>
      </geometry>
      <material name="colour_3f7fbf">
        <color rgba="0.247 0.498 0.749 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="-0.328388217968282 -0.228388218390565 0.056" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.018" length="0.01"/>
      </geometry>
      <material name="colour_3f7fbf">
        <color rgba="0.247 0.498 0.749 1"/>
      </material>
    </visual>
  </link>
  <link name="link_cd">
    <inertial>
      <origin xyz="0.164194108984141 -0.114194109195283 0" rpy="0 0 0"/>
      <mass value="0.9134"/>
      <inertia ixx="0.009075" ixy="0" ixz="0" iyy="0.009075" iyz="0" izz="0.0165"/>
    </inertial>
    <visual>
      <origin xyz="0.164194108984141 -0.114194109195283 0.044" rpy="0 0 -0.6076875633107801"/>
      <geometry>
        <box size="0.4 0.024 0.01"/>
      </geometry>
      <material name="colour_3f7fbf">
        <color rgba="0.247 0.498 0.749 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0.044" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.018" length="0.01"/>
      </geometry>
      <material name="colour_3f7fbf">
        <color rgba="0.247 0.498 0.749 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0.328388217968282 -0.228388218390565 0.044" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.018" length="0.01"/>
      </geometry>
      <material name="colour_3f7fbf">
        <color rgba="0.247 0.498 0.749 1"/>
      </material>
    </visual>
  </link>
  <link name="link_db">
    <inertial>
      <origin xyz="0.164194108984141 0.114194109195283 0" rpy="0 0 0"/>
      <mass value="0.9134"/>
      <inertia ixx="0.009075" ixy="0" ixz="0" iyy="0.009075" iyz="0" izz="0.0165"/>
    </inertial>
    <visual>
      <origin xyz="0.164194108984141 0.114194109195283 0.056" rpy="0 0 0.6076875633107801"/>
      <geometry>
        <box size="0.4 0.024 0.01"/>
      </geometry>
      <material name="colour_3f7fbf">
        <color rgba="0.247 0.498 0.749 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0 0 0.056" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.018" length="0.01"/>
      </geometry>
      <material name="colour_3f7fbf">
        <color rgba="0.247 0.498 0.749 1"/>
      </material>
    </visual>
    <visual>
      <origin xyz="0.328388217968282 0.228388218390565 0.056" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.018" length="0.01"/>
      </geometry>
      <material name="colour_3f7fbf">
        <color rgba="0.247 0.498 0.749 1"/>
      </material>
    </visual>
  </link>
  <joint name="cam" type="continuous" independent="true">
    <parent link="ground"/>
    <child link="cam"/>
    <origin xyz="0 0 0" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
  </joint>
  <joint name="piston_b" type="prismatic" independent="false">
    <parent link="ground"/>
    <child link="piston_b"/>
    <origin xyz="0.328388217968282 0 0" rpy="0 0 0"/>
    <axis xyz="-1 0 0"/>
    <limit lower="-1000000" upper="1000000" effort="1000000000" velocity="1000000"/>
  </joint>
  <joint name="roller_b" type="continuous" independent="false">
    <parent link="piston_b"/>
    <child link="roller_b"/>
    <origin xyz="0 0 0" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
  </joint>
  <joint name="piston_a" type="prismatic" independent="false">
    <parent link="ground"/>
    <child link="piston_a"/>
    <origin xyz="0 0.228388218390565 0" rpy="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1000000" upper="1000000" effort="1000000000" velocity="1000000"/>
  </joint>
  <joint name="roller_a" type="continuous" independent="false">
    <parent link="piston_a"/>
    <child link="roller_a"/>
    <origin xyz="0 0 0" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
  </joint>
  <joint name="piston_c" type="prismatic" independent="false">
    <parent link="ground"/>
    <child link="piston_c"/>
    <origin xyz="-0.328388217968282 0 0" rpy="0 0 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-1000000" upper="1000000" effort="1000000000" velocity="1000000"/>
  </joint>
  <joint name="roller_c" type="continuous" independent="false">
    <parent link="piston_c"/>
    <child link="roller_c"/>
    <origin xyz="0 0 0" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
  </joint>
  <joint name="piston_d" type="prismatic" independent="false">
    <parent link="ground"/>
    <child link="piston_d"/>
    <origin xyz="0 -0.228388218390565 0" rpy="0 0 0"/>
    <axis xyz="0 -1 0"/>
    <limit lower="-1000000" upper="1000000" effort="1000000000" velocity="1000000"/>
  </joint>
  <joint name="roller_d" type="continuous" independent="false">
    <parent link="piston_d"/>
    <child link="roller_d"/>
    <origin xyz="0 0 0" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
  </joint>
  <joint name="link_ba_b" type="continuous" independent="false">
    <parent link="piston_b"/>
    <child link="link_ba"/>
    <origin xyz="0 0 0" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
  </joint>
  <joint name="link_ac_a" type="continuous" independent="false">
    <parent link="piston_a"/>
    <child link="link_ac"/>
    <origin xyz="0 0 0" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
  </joint>
  <joint name="link_cd_c" type="continuous" independent="false">
    <parent link="piston_c"/>
    <child link="link_cd"/>
    <origin xyz="0 0 0" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
  </joint>
  <joint name="link_db_d" type="continuous" independent="false">
    <parent link="piston_d"/>
    <child link="link_db"/>
    <origin xyz="0 0 0" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
  </joint>
  <loop name="link_ba_a" type="revolute">
    <predecessor link="piston_a">
      <origin xyz="0 0 0" rpy="0 0 0"/>
    </predecessor>
    <successor link="link_ba">
      <origin xyz="-0.328388217968282 0.228388218390565 0" rpy="0 0 0"/>
    </successor>
    <axis xyz="0 0 1"/>
  </loop>
  <loop name="link_ac_c" type="revolute">
    <predecessor link="piston_c">
      <origin xyz="0 0 0" rpy="0 0 0"/>
    </predecessor>
    <successor link="link_ac">
      <origin xyz="-0.328388217968282 -0.228388218390565 0" rpy="0 0 0"/>
    </successor>
    <axis xyz="0 0 1"/>
  </loop>
  <loop name="link_cd_d" type="revolute">
    <predecessor link="piston_d">
      <origin xyz="0 0 0" rpy="0 0 0"/>
    </predecessor>
    <successor link="link_cd">
      <origin xyz="0.328388217968282 -0.228388218390565 0" rpy="0 0 0"/>
    </successor>
    <axis xyz="0 0 1"/>
  </loop>
  <loop name="link_db_b" type="revolute">
    <predecessor link="piston_b">
      <origin xyz="0 0 0" rpy="0 0 0"/>
    </predecessor>
    <successor link="link_db">
      <origin xyz="0.328388217968282 0.228388218390565 0" rpy="0 0 0"/>
    </successor>
    <axis xyz="0 0 1"/>
  </loop>
  <linkrig format="1">
    <plane link="ground" xyz="0 0 0" x_axis="1 0 0" y_axis="0 1 0"/>
    <gravity xyz="0 0 -9.81"/>
    <input joint="cam" travel="0 6.283185307179586" speed="10"/>
    <output joint="piston_b"/>
    <output joint="piston_a"/>
    <start joint="cam" q="0"/>
    <start joint="piston_b" q="0"/>
    <start joint="roller_b" q="0"/>
    <start joint="piston_a" q="0"/>
    <start joint="roller_a" q="0"/>
    <start joint="piston_c" q="0"/>
    <start joint="roller_c" q="0"/>
    <start joint="piston_d" q="0"/>
    <start joint="roller_d" q="0"/>
    <start joint="link_ba_b" q="0"/>
    <start joint="link_ac_a" q="0"/>
    <start joint="link_cd_c" q="0"/>
    <start joint="link_db_d" q="0"/>
    <start joint="link_ba_a" q="0"/>
    <start joint="link_ac_c" q="0"/>
    <start joint="link_cd_d" q="0"/>
    <start joint="link_db_b" q="0"/>
    <pitch_curve name="curve1" start="0">
      <piece end="0.09817477042468103" coefficients="0.328181384661401 -0.00041340087505970056 -0.00020617134863788668 5.245675824345443e-07 1.2597228738400638e-07 -2.4829451021755943e-09 2.3170141701491494e-11 1.1659984618931361e-10 -2.1219720245481455e-11 -6.158277692217856e-12 1.6429879983552607e-12 2.7830161204902163e-13 -7.394917719573792e-14 -9.115062824761134e-15"/>
      <piece end="0.19634954084936207" coefficients="0.3265360398729472 -0.0012279288364716256 -0.00020016091793339345 1.4580445566904722e-06 1.0950217623610902e-07 -1.3756383953046645e-09 8.039648070112849e-12 3.2934813886177786e-11 5.186397912640067e-12 -4.332463799932232e-12 -2.0215042774317375e-13 3.1939222381485e-13 -5.872770223613035e-16 -1.3381008947989039e-14"/>
      <piece end="0.2945243112740431" coefficients="0.32329291507984165 -0.0020076684409422786 -0.00018887656848106513 2.2916519316553407e-06 1.0037545746454723e-07 -6.619096285200001e-10 -7.392285816575642e-13 1.3389062370275111e-11 6.696015225306091e-12 -1.9452348558589915e-12 -5.538207728375866e-13 1.6309674449507488e-13 2.614833503291159e-14 -7.911388658932941e-15"/>
      <piece end="0.39269908169872414" coefficients="0.3185419921577103 -0.002732508389601475 -0.00017276007198091002 3.076028479761149e-06 9.68894859607982e-08 -1.1865634294954668e-10 -5.2634353530783435e-12 3.181585134817548e-12 6.3662979294934156e-12 -6.175263389385274e-13 -5.81697192176197e-13 5.825194970725374e-14 3.057752746757704e-14 -3.102732548718886e-15"/>
      <piece end="0.4908738521234052" coefficients="0.31241209075548804 -0.0033835416310449814 -0.00015198225006167313 3.851153572182015e-06 9.780869475381298e-08 2.932738286229107e-10 -8.073900497307455e-12 -3.683994195727477e-12 5.411213245139376e-12 2.624847032857131e-13 -5.120540643322313e-13 -1.3934435128507363e-14 2.7826072847573428e-14 3.967110031557878e-16"/>
      <piece end="0.5890486225480862" coefficients="0.3050694621352179 -0.003942102626824293 -0.00012650249924062116 4.647482615232132e-06 1.0190572044752999e-07 5.616582140701695e-10 -1.2591216790102338e-11 -8.790325926060821e-12 4.077845507149407e-12 8.760049525444236e-13 -3.927128036894849e-13 -6.467188362840138e-14 2.1603448699916363e-14 2.8933554690200732e-15"/>
      <piece end="0.6872233929727672" coefficients="0.29671807434339115 -0.00438903918022439 -9.612912235855204e-05 5.4843771549404966e-06 1.0755135570990906e-07 6.234003795351953e-10 -2.3528118925421178e-11 -1.2709440397422357e-11 2.4647276628616286e-12 1.2830825942610305e-12 -2.409711058305549e-13 -9.82019648362323e-14 1.3259979452658883e-14 4.543740455274991e-15"/>
      <piece end="0.7853981633974483" coefficients="0.28760109307565734 -0.004704258169834693 -6.0599679244658336e-05 6.36479007670879e-06 1.1216720605793936e-07 3.5135150732888417e-10 -4.693722934453437e-11 -1.562751434427193e-11 6.454360437680618e-13 1.4997137411465742e-12 -6.689042583610966e-14 -1.1565055960977686e-13 3.5406826527031014e-15 5.389629940952879e-15"/>
      <piece end="0.8835729338221293" coefficients="0.27800289793757027 -0.004866675138251166 -1.97075352980636e-05 7.264985229818299e-06 1.115390302334583e-07 -4.543818672674808e-10 -8.888123018692807e-11 -1.738434734066184e-11 -1.2931120241380343e-12 1.5216892618944876e-12 1.2082857443539441e-13 -1.1657102192407796e-13 -6.9500404597131965e-15 5.4063103788281795e-15"/>
      <piece end="0.9817477042468103" coefficients="0.26825059992095046 -0.004854815810878515 2.649312745280594e-05 8.118705298172446e-06 9.916916102383219e-08 -2.04257957844923e-09 -1.5091664282087547e-10 -1.7228738148896704e-11 -3.2294424121910902e-12 1.3318492696375868e-12 3.125427775635895e-13 -9.948224053213839e-14 -1.7567083196287352e-14 4.522428512336472e-15"/>
      <piece end="1.0799224746714913" coefficients="0.25871339987045294 -0.0046484454560502386 7.737496501137893e-05 8.798014180657817e-06 6.623056788824696e-08 -4.604218639903386e-09 -2.2064011843101882e-10 -1.3457209017332414e-11 -5.005835521760072e-12 8.979393942925973e-13 4.959179235058295e-13 -6.185321420641343e-14 -2.7491552599447797e-14 2.620571958937298e-15"/>
      <piece end="1.1780972450961724" coefficients="0.2497972889160023 -0.004231668484874743 0.00013132010589223282 9.09973191849791e-06 3.2393511251032916e-09 -8.030088671695602e-09 -2.595883418155971e-10 -3.462698812925929e-12 -6.475586250847465e-12 1.5897566085687596e-13 6.531869976577739e-13 5.834913050786401e-16 -3.55102216834948e-14 -4.872103488543006e-16"/>
      <piece end="1.2762720155208536" coefficients="0.24193180698741798 -0.003597785164546714 0.00018528364648515638 8.756696223162066e-06 -9.523931906764583e-08 -1.156973325804121e-08 -2.0236652192229387e-10 1.4863527120123438e-11 -7.592285359981906e-12 -1.0087652495806996e-12 7.537759665283102e-13 9.594294675927866e-14 -3.938744326483213e-14 -5.121918126341938e-15"/>
      <piece end="1.3744467859455345" coefficients="0.23554551801972018 -0.0027555819709194776 0.00023456389489139297 7.499342011460899e-06 -2.2302285885231183e-07 -1.3678813952662867e-08 7.399311509593457e-12 4.069941964962841e-11 -8.294100811195735e-12 -2.8885649921521954e-12 7.226544106551659e-13 2.416665465659736e-13 -3.338916918521184e-14 -1.1784555330133649e-14"/>
      <piece end="1.4726215563702154" coefficients="0.23102860139838327 -0.0017355557583791266 0.0002731253688436489 5.176466281584266e-06 -3.562888568088495e-07 -1.2585815547377162e-08 3.402654988249344e-10 7.38085471143288e-11 -7.007574285384127e-12 -6.346905971146107e-12 2.2770568561912723e-13 4.655432715282173e-13 4.767653257756524e-15 -1.956694187566852e-14"/>
      <piece end="1.5707963267948966" coefficients="0.22868532694890067 -0.0005932626872367861 0.0002947288709903529 1.8900922908675493e-06 -4.5778821667397253e-07 -7.887421884084848e-09 6.369531961073825e-10 1.8541675492165378e-10 2.992019351798923e-11 -9.087934273933827e-12 -2.4490617301296623e-12 4.0731003644107157e-13 1.1136911730512146e-13 -1.3325679499753566e-14"/>
      <piece end="1.6689710972195777" coefficients="0.22868532694890065 0.0005932626872367848 0.0002947288709903529 -1.8900922908674802e-06 -4.577882166739799e-07 7.88742188365219e-09 6.36953196181884e-10 -1.8541675361312475e-10 2.992019335426927e-11 9.087932318121045e-12 -2.449061581839605e-12 -4.0730861472310385e-13 1.1136906891209557e-13 1.3325278063650047e-14"/>
      <piece end="1.7671458676442586" coefficients="0.23102860139838327 0.0017355557583791246 0.0002731253688436489 -5.176466281584227e-06 -3.562888568087097e-07 1.2585815547316073e-08 3.402654983339613e-10 -7.380854712247661e-11 -7.007573512361095e-12 6.346906118089514e-12 2.277051076681326e-13 -4.655434281142225e-13 4.767819176702441e-15 1.9566993060599756e-14"/>
      <piece end="1.8653206380689396" coefficients="0.23554551801972018 0.0027555819709194768 0.00023456389489139303 -7.499342011460887e-06 -2.230228588521591e-07 1.3678813952460663e-08 7.39931112437201e-12 -4.069941899186288e-11 -8.294100275477533e-12 2.888564032069128e-12 7.22654025354502e-13 -2.416658725202559e-13 -3.3389058572581223e-14 1.1784371064381212e-14"/>
      <piece end="1.9634954084936207" coefficients="0.24193180698741798 0.003597785164546713 0.00018528364648515638 -8.756696223162093e-06 -9.523931906730879e-08 1.1569733258252505e-08 -2.0236652300500145e-10 -1.4863527717629166e-11 -7.592283672367716e-12 1.0087660769790198e-12 7.537747092314087e-13 -9.594349947676725e-14 -3.938708377378265e-14 5.122061444149389e-15"/>
      <piece end="2.061670178918302" coefficients="0.24979728891600234 0.004231668484874744 0.0001313201058922327 -9.09973191849771e-06 3.2393511252167667e-09 8.030088670979726e-09 -2.5958834212358416e-10 3.4627002813981022e-12 -6.475585773182376e-12 -1.589772926812311e-13 6.53186627566348e-13 -5.825580110078602e-16 -3.551011107086419e-14 4.869939097165185e-16"/>
      <piece end="2.1598449493429825" coefficients="0.25871339987045294 0.004648445456050227 7.737496501137866e-05 -8.798014180657582e-06 6.623056788845832e-08 4.604218639052926e-09 -2.2064011922142283e-10 1.3457211321633564e-11 -5.005834243573083e-12 -8.979425846676374e-13 4.959169602541691e-13 6.185535974578257e-14 -2.749127606787115e-14 -2.6211306059010215e-15"/>
      <piece end="2.2580197197676637" coefficients="0.2682505999209504 0.00485481581087852 2.649312745280627e-05 -8.118705298172476e-06 9.916916102398896e-08 2.042579578465632e-09 -1.5091664339241036e-10 1.7228738306420977e-11 -3.229441457879393e-12 -1.3318496827426388e-12 3.125420323109915e-13 9.948260866479989e-14 -1.7566861971026166e-14 -4.5225425816118e-15"/>
      <piece end="2.356194490192345" coefficients="0.2780028979375703 0.00486667513825117 -1.970753529806369e-05 -7.264985229818319e-06 1.1153903023351815e-07 4.543818672770172e-10 -8.88812304395442e-11 1.7384347400921684e-11 -1.2931115729533147e-12 -1.5216894127986362e-12 1.208282094137137e-13 1.1657114532629434e-13 -6.9499298470826e-15 -5.406345477066752e-15"/>
      <piece end="2.454369260617026" coefficients="0.2876010930756573 0.0047042581698346995 -6.059967924465836e-05 -6.364790076708763e-06 1.1216720605812079e-07 -3.5135150746452034e-10 -4.6937229930090086e-11 1.5627514639629908e-11 6.454369328973253e-13 -1.499714106326688e-12 -6.689106969379719e-14 1.1565078671133424e-13 3.540862398227852e-15 -5.389685513163944e-15"/>
      <piece end="2.552544031041707" coefficients="0.2967180743433912 0.0043890391802243935 -9.612912235855235e-05 -5.484377154940461e-06 1.0755135571001605e-07 -6.234003796639699e-10 -2.3528119362686786e-11 1.2709440707548223e-11 2.4647284313015286e-12 -1.2830830208325948e-12 -2.409717142000238e-13 9.820225778687144e-14 1.3260159198183654e-14 -4.5438194263117596e-15"/>
      <piece end="2.650718801466388" coefficients="0.3050694621352179 0.00394210262682428 -0.0001265024992406203 -4.6474826152320075e-06 1.0190572044756043e-07 -5.616582143920103e-10 -1.2591216908686766e-11 8.790326719113821e-12 4.0778457021874694e-12 -8.760059819404125e-13 -3.927129507121034e-13 6.467253952673408e-14 2.1603490179652693e-14 -2.8935177983733906e-15"/>
      <piece end="2.748893571891069" coefficients="0.31241209075548804 0.0033835416310449874 -0.00015198225006167338 -3.8511535721820225e-06 9.7808694753896e-08 -2.9327382864167044e-10 -8.073900875043128e-12 3.683994317435328e-12 5.411213883723636e-12 -2.624849442966652e-13 -5.120545484929341e-13 1.393463008326885e-14 2.7826211113361752e-14 -3.9676803779344757e-16"/>
      <piece end="2.84706834231575" coefficients="0.3185419921577103 0.002732508389601477 -0.00017276007198091037 -3.0760284797611776e-06 9.688948596082427e-08 1.1865634308210786e-10 -5.263435510636547e-12 -3.1815854214760213e-12 6.366298204227243e-12 6.175266653033999e-13 -5.816974051055123e-13 -5.825214388427025e-14 3.057758968718183e-14 3.102780077583609e-15"/>
      <piece end="2.945243112740431" coefficients="0.32329291507984165 0.002007668440942273 -0.00018887656848106386 -2.291651931655336e-06 1.0037545746455883e-07 6.619096286388996e-10 -7.392285538531731e-13 -1.338906262442714e-11 6.696015142300278e-12 1.9452351435076273e-12 -5.538207018611449e-13 -1.6309693167238468e-13 2.6148314293043176e-14 7.911442768717333e-15"/>
      <piece end="3.043417883165112" coefficients="0.3265360398729472 0.0012279288364716312 -0.00020016091793339383 -1.4580445566904588e-06 1.0950217623623742e-07 1.3756383952623929e-09 8.039647644610702e-12 -3.293481383682423e-11 5.186398572612315e-12 4.332463773989406e-12 -2.0215091950849446e-13 -3.193922314626774e-13 -5.871352999283344e-16 1.3381018088155363e-14"/>
      <piece end="3.141592653589793" coefficients="0.328181384661401 0.0004134008750597007 -0.0002061713486378871 -5.245675824345464e-07 1.259722873840148e-07 2.482945102241323e-09 2.3170141688955798e-11 -1.1659984649335008e-10 -2.1219720227021624e-11 6.158278244047792e-12 1.6429879780762818e-12 -2.78302055622954e-13 -7.394916855412631e-14 9.115195174369053e-15"/>
      <piece end="3.2397674240144743" coefficients="0.328181384661401 -0.00041340087505969866 -0.00020617134863788712 5.245675824345425e-07 1.259722873840227e-07 -2.4829451021753436e-09 2.317014164252605e-11 1.1659984621591096e-10 -2.1219720154327926e-11 -6.158277767867979e-12 1.6429879314979955e-12 2.783016858051785e-13 -7.394915818419218e-14 -9.115087320406815e-15"/>
      <piece end="3.3379421944391554" coefficients="0.3265360398729472 -0.0012279288364716293 -0.00020016091793339388 1.4580445566904141e-06 1.0950217623609026e-07 -1.3756383949065276e-09 8.039648061201196e-12 3.293481278599073e-11 5.186397979604855e-12 -4.332462269156235e-12 -2.0215049491730314e-13 3.193911786551155e-13 -5.872562824930653e-16 -1.3380729990113852e-14"/>
      <piece end="3.436116964863836" coefficients="0.32329291507984165 -0.0020076684409422716 -0.00018887656848106386 2.291651931655294e-06 1.0037545746453881e-07 -6.61909628344837e-10 -7.392285536155283e-13 1.3389061788852722e-11 6.696015172854548e-12 -1.945233985387624e-12 -5.538207284773087e-13 1.630961399279145e-13 2.614832120633259e-14 -7.911229254432763e-15"/>
      <piece end="3.5342917352885173" coefficients="0.3185419921577103 -0.0027325083896014755 -0.00017276007198091046 3.0760284797611175e-06 9.688948596082502e-08 -1.1865634286642336e-10 -5.2634354936449715e-12 3.181585015910521e-12 6.366298186913155e-12 -6.175262357612849e-13 -5.816974000357666e-13 5.825189993157007e-14 3.057758968718183e-14 -3.1027223117326462e-15"/>
      <piece end="3.6324665057131984" coefficients="0.31241209075548804 -0.0033835416310449857 -0.0001519822500616734 3.85115357218198e-06 9.780869475377645e-08 2.932738288411579e-10 -8.073900385733465e-12 -3.683994842204918e-12 5.411213040935016e-12 2.6248566000215295e-13 -5.1205388942601e-13 -1.393511643317906e-14 2.782601754125818e-14 3.9689819376143827e-16"/>
      <piece end="3.730641276137879" coefficients="0.3050694621352179 -0.00394210262682428 -0.00012650249924062032 4.647482615231992e-06 1.0190572044741687e-07 5.616582145721596e-10 -1.259121646048957e-11 -8.790327358546795e-12 4.077845026428859e-12 8.760070034149305e-13 -3.927124589467833e-13 -6.467330171689181e-14 2.1603351913864432e-14 2.893734237511173e-15"/>
      <piece end="3.8288160465625602" coefficients="0.2967180743433912 -0.0043890391802243935 -9.612912235855246e-05 5.4843771549404915e-06 1.0755135570990891e-07 6.234003795720909e-10 -2.3528118982931162e-11 -1.2709440587792461e-11 2.4647277662369153e-12 1.2830829515196662e-12 -2.4097117173724803e-13 -9.820224897242734e-14 1.3259993279237738e-14 4.5438238135915794e-15"/>
      <piece end="3.9269908169872414" coefficients="0.28760109307565734 -0.004704258169834699 -6.059967924465843e-05 6.3647900767087705e-06 1.12167206057954e-07 3.513515074278043e-10 -4.69372294647825e-11 -1.562751454508142e-11 6.454362515371004e-13 1.4997139661165376e-12 -6.689057792847691e-14 -1.156506871599667e-13 3.5407241324395888e-15 5.389659189485024e-15"/>
      <piece end="4.025165587411923" coefficients="0.27800289793757027 -0.0048666751382511935 -1.9707535298063775e-05 7.264985229818224e-06 1.1153903023354871e-07 -4.543818661865904e-10 -8.888123057690345e-11 -1.738435001874382e-11 -1.2931113183344083e-12 1.5216926602083317e-12 1.2082801169363756e-13 -1.1657316435246844e-13 -6.949874540767358e-15 5.4068427021130574e-15"/>
      <piece end="4.123340357836604" coefficients="0.26825059992095046 -0.004854815810878496 2.649312745280591e-05 8.11870529817239e-06 9.916916102385812e-08 -2.042579578133831e-09 -1.5091664293042852e-10 -1.7228739874703613e-11 -3.2294422023850797e-12 1.3318522766304188e-12 3.125426001224926e-13 -9.948450325176267e-14 -1.7567027889971924e-14 4.523060280630509e-15"/>
      <piece end="4.221515128261284" coefficients="0.25871339987045294 -0.004648445456050229 7.737496501137851e-05 8.798014180657809e-06 6.623056788831364e-08 -4.604218639618993e-09 -2.2064011864727416e-10 -1.3457210863828749e-11 -5.005835208069543e-12 8.979427751791702e-13 4.959177105765132e-13 -6.185582431883109e-14 -2.7491497293132366e-14 2.621311946800244e-15"/>
      <piece end="4.319689898685965" coefficients="0.24979728891600234 -0.004231668484874727 0.00013132010589223146 9.09973191849769e-06 3.2393511251427705e-09 -8.03008867082085e-09 -2.5958834188926457e-10 -3.4627017257663214e-12 -6.475586187701915e-12 1.5898000341081402e-13 6.531869773787857e-13 5.804601733354214e-16 -3.5510221683494486e-14 -4.864001645142195e-16"/>
      <piece end="4.417864669110646" coefficients="0.24193180698741804 -0.003597785164546704 0.0001852836464851543 8.75669622316185e-06 -9.523931906748645e-08 -1.1569733257219985e-08 -2.0236652238094554e-10 1.486352443762813e-11 -7.592284680658563e-12 -1.0087613260729082e-12 7.537754747629827e-13 9.594026405732093e-14 -3.938730499904351e-14 -5.121216161570707e-15"/>
      <piece end="4.516039439535327" coefficients="0.23554551801972023 -0.0027555819709195063 0.00023456389489139577 7.499342011461105e-06 -2.2302285885243396e-07 -1.3678813952970861e-08 7.399311862970667e-12 4.06994203513587e-11 -8.294101303119599e-12 -2.888565911835768e-12 7.226547351188916e-13 2.4166718327993203e-13 -3.338925214468524e-14 -1.1784730821326607e-14"/>
      <piece end="4.614214209960009" coefficients="0.23102860139838324 -0.0017355557583791346 0.0002731253688436528 5.176466281584329e-06 -3.562888568087743e-07 -1.2585815547500627e-08 3.4026549863624947e-10 7.380854754870971e-11 -7.007574071504334e-12 -6.346906622093602e-12 2.2770556394523696e-13 4.655437371382661e-13 4.7676809109142425e-15 -1.9567069106783566e-14"/>
      <piece end="4.71238898038469" coefficients="0.22868532694890065 -0.0005932626872367823 0.0002947288709903502 1.8900922908674976e-06 -4.577882166741298e-07 -7.887421883751526e-09 6.36953196677129e-10 1.8541675373635863e-10 2.9920192646173784e-11 -9.087932461697741e-12 -2.4490611040160615e-12 4.0730874927299573e-13 1.1136894447288513e-13 -1.3325329979794464e-14"/>
      <piece end="4.81056375080937" coefficients="0.22868532694890065 0.0005932626872367779 0.0002947288709903502 -1.8900922908674946e-06 -4.577882166740812e-07 7.887421883700153e-09 6.369531966558597e-10 -1.8541675350024205e-10 2.992019252344748e-11 9.08793208047664e-12 -2.4490609265749695e-12 -4.0730846669229047e-13 1.11368875339991e-13 1.33252502775444e-14"/>
      <piece end="4.908738521234052" coefficients="0.23102860139838324 0.0017355557583791303 0.000273125368843653 -5.176466281584357e-06 -3.5628885680871006e-07 1.25858155475594e-08 3.4026549821348025e-10 -7.380854745169988e-11 -7.0075732460298005e-12 6.346906301471803e-12 2.277048795295851e-13 -4.655434467801108e-13 4.767888309596638e-15 1.9566979898760564e-14"/>
      <piece end="5.0069132916587336" coefficients="0.23554551801972023 0.0027555819709195024 0.00023456389489139587 -7.499342011461141e-06 -2.2302285885235513e-07 1.3678813953103467e-08 7.39931157066815e-12 -4.0699420464918744e-11 -8.294100783697007e-12 2.888565817174112e-12 7.226542991207734e-13 -2.416669976581112e-13 -3.338911387889699e-14 1.1784657699996274e-14"/>
      <piece end="5.105088062083414" coefficients="0.241931806987418 0.0035977851645467023 0.00018528364648515448 -8.756696223161768e-06 -9.523931906744071e-08 1.1569733256916183e-08 -2.0236652266374233e-10 -1.486352387950346e-11 -7.592284136792554e-12 1.008760773153782e-12 7.537750235556277e-13 -9.593998510609314e-14 -3.938716673325526e-14 5.121160589359654e-15"/>
      <piece end="5.203262832508095" coefficients="0.2497972889160023 0.004231668484874725 0.00013132010589223163 -9.099731918497654e-06 3.2393511252895152e-09 8.030088670642887e-09 -2.5958834249715873e-10 3.4627022197270223e-12 -6.475585131542643e-12 -1.5898066485418132e-13 6.531861408707669e-13 -5.800318950562736e-16 -3.550997280507561e-14 4.862919449453283e-16"/>
      <piece end="5.301437602932776" coefficients="0.25871339987045294 0.004648445456050227 7.737496501137873e-05 -8.798014180657782e-06 6.623056788849366e-08 4.604218639490667e-09 -2.2064011932360986e-10 1.345721116190263e-11 -5.00583409793106e-12 -8.979431391710592e-13 4.959168588592575e-13 6.185604934640146e-14 -2.7491248414713497e-14 -2.621367519011296e-15"/>
      <piece end="5.399612373357456" coefficients="0.2682505999209504 0.004854815810878496 2.649312745280609e-05 -8.118705298172402e-06 9.916916102395463e-08 2.042579578110573e-09 -1.5091664333394854e-10 1.722873992681562e-11 -3.2294414996368658e-12 -1.3318523122770669e-12 3.125420424504797e-13 9.948450325176264e-14 -1.7566861971026008e-14 -4.523054430924082e-15"/>
      <piece end="5.497787143782138" coefficients="0.2780028979375702 0.0048666751382511935 -1.9707535298063426e-05 -7.2649852298184706e-06 1.1153903023353373e-07 4.5438186780468085e-10 -8.888123050561016e-11 1.7384345838240676e-11 -1.2931114507362454e-12 -1.5216871650794231e-12 1.2082811308854897e-13 1.1656957635526312e-13 -6.949902193925011e-15 -5.405921373350876e-15"/>
      <piece end="5.5959619142068195" coefficients="0.2876010930756574 0.004704258169834719 -6.059967924465922e-05 -6.364790076708916e-06 1.1216720605803108e-07 -3.513515069147632e-10 -4.69372296779499e-11 1.562751312923063e-11 6.454365968003593e-13 -1.4997119837668186e-12 -6.689085169473829e-14 1.1564931832866392e-13 3.540807091912579e-15 -5.389290657980201e-15"/>
      <piece end="5.6941366846315" coefficients="0.29671807434339115 0.0043890391802243744 -9.612912235855147e-05 -5.4843771549404195e-06 1.075513557099409e-07 -6.234003798782008e-10 -2.352811917423463e-11 1.270944177754168e-11 2.464728157331551e-12 -1.28308481346293e-12 -2.4097151647994453e-13 9.820357736098726e-14 1.326010389186823e-14 -4.544182108110165e-15"/>
      <piece end="5.792311455056181" coefficients="0.3050694621352179 0.003942102626824281 -0.00012650249924062024 -4.647482615232115e-06 1.0190572044755871e-07 -5.616582141058123e-10 -1.2591216924133645e-11 8.790326494964298e-12 4.077845744454209e-12 -8.760061235368222e-13 -3.9271299127006785e-13 6.46728283293993e-14 2.1603504006231522e-14 -2.8936289427954945e-15"/>
      <piece end="5.890486225480862" coefficients="0.31241209075548804 0.0033835416310449722 -0.000151982250061672 -3.85115357218196e-06 9.780869475391986e-08 -2.932738288411107e-10 -8.0739009128285e-12 3.683995021117112e-12 5.4112139142778565e-12 -2.6248597903965504e-13 -5.120545586324204e-13 1.393532590584817e-14 2.78262111133615e-14 -3.9694499141284706e-16"/>
      <piece end="5.988660995905542" coefficients="0.31854199215771023 0.002732508389601472 -0.00017276007198090867 -3.0760284797611137e-06 9.68894859609657e-08 1.186563428265426e-10 -5.263435840962109e-12 -3.181584616498282e-12 6.366298633260064e-12 6.175254787650905e-13 -5.816976915461316e-13 -5.825131403029181e-14 3.0577665733365094e-14 3.1025570575260693e-15"/>
      <piece end="6.086835766330224" coefficients="0.3232929150798416 0.0020076684409423 -0.0001888765684810671 -2.2916519316554098e-06 1.0037545746455837e-07 6.61909628765145e-10 -7.392285639530731e-13 -1.3389063018874522e-11 6.6960151652161025e-12 1.9452357053384515e-12 -5.53820712000646e-13 -1.630973070640028e-13 2.614831429304365e-14 7.911537826446908e-15"/>
      <piece end="6.1850105367549055" coefficients="0.3265360398729472 0.0012279288364716308 -0.00020016091793339567 -1.4580445566904745e-06 1.0950217623617681e-07 1.3756383952815098e-09 8.039647813457064e-12 -3.2934813908818036e-11 5.1863983574593755e-12 4.332463898356643e-12 -2.021507876951114e-13 -3.1939232258847644e-13 -5.871664097306991e-16 1.3381041852587841e-14"/>
      <piece end="6.283185307179586" coefficients="0.328181384661401 0.00041340087505969996 -0.00020617134863788527 -5.24567582434576e-07 1.2597228738408235e-07 2.4829451023150114e-09 2.3170141444508682e-11 -1.1659984653328178e-10 -2.121971985311354e-11 6.158278177631098e-12 1.642987711280907e-12 -2.783019607380543e-13 -7.394909596458681e-14 9.115161538557019e-15"/>
    </pitch_curve>
    <cam name="contact_b" curve="curve1" max_pressure_angle="0.5235987755982988">
      <centre link="cam" xyz="0 0 0" phase="0"/>
      <roller link="roller_b" xyz="0 0 0" radius="0.04"/>
    </cam>
    <cam name="contact_a" curve="curve1" max_pressure_angle="0.5235987755982988">
      <centre link="cam" xyz="0 0 0" phase="0"/>
      <roller link="roller_a" xyz="0 0 0" radius="0.04"/>
    </cam>
    <cam name="contact_c" curve="curve1" max_pressure_angle="0.5235987755982988">
      <centre link="cam" xyz="0 0 0" phase="0"/>
      <roller link="roller_c" xyz="0 0 0" radius="0.04"/>
    </cam>
    <cam name="contact_d" curve="curve1" max_pressure_angle="0.5235987755982988">
      <centre link="cam" xyz="0 0 0" phase="0"/>
      <roller link="roller_d" xyz="0 0 0" radius="0.04"/>
    </cam>
  </linkrig>
</robot>
<!-- Written by linkrig. Checksum as written: 0e62982cb7a0e0d4 -->
