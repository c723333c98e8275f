<!-- A can for a powder sample, with a conical foot and a flange.
     Lengths are in metres. -->
<type name="sample-can">
  <cylinder id="wall">
    <centre-of-bottom-base x="0" y="-0.020" z="0"/>
    <axis x="0" y="1" z="0"/>
    <radius val="0.008"/>
    <height val="0.040"/>
  </cylinder>
  <cone id="foot">
    <tip-point x="0" y="-0.028" z="0"/>
    <axis x="0" y="-1" z="0"/>
    <angle val="45"/>
    <height val="0.008"/>
  </cone>
  <cuboid id="flange">
    <width val="0.026"/>
    <height val="0.004"/>
    <depth val="0.026"/>
    <centre x="0" y="0.020" z="0"/>
  </cuboid>
  <cylinder id="bore">
    <centre-of-bottom-base x="0" y="-0.014" z="0"/>
    <axis x="0" y="1" z="0"/>
    <radius val="0.006"/>
    <height val="0.040"/>
  </cylinder>
  <sphere id="bottom">
    <centre x="0" y="-0.014" z="0"/>
    <radius val="0.006"/>
  </sphere>

  <!-- ":" unites, "#" takes away, and a blank intersects. -->
  <algebra val="(wall : foot : flange) # (bore : bottom)"/>
</type>
