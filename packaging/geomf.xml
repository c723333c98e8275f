<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <!-- Ruby's packages end in .gem too. They are archives, so a file that is text is taken as ours. -->
  <mime-type type="text/x-simion-gem">
    <comment>SIMION geometry</comment>
    <sub-class-of type="text/plain"/>
    <icon name="geomf"/>
    <glob pattern="*.gem"/>
    <magic priority="50">
      <match type="string" offset="0:2000" value="pa_define"/>
    </magic>
  </mime-type>
  <mime-type type="application/x-simion-pa">
    <comment>SIMION potential array</comment>
    <icon name="geomf"/>
    <glob pattern="*.pa#"/>
    <glob pattern="*.pa0"/>
    <glob pattern="*.patxt"/>
  </mime-type>
  <mime-type type="application/x-gdml+xml">
    <comment>GDML geometry</comment>
    <sub-class-of type="application/xml"/>
    <icon name="geomf"/>
    <glob pattern="*.gdml"/>
  </mime-type>
</mime-info>
