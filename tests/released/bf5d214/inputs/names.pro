DF-ISE text
# Names, units and colours.
Info {
  version = 1.0
  type = property
}
Data {
  Material (Silicon) { symbol = "Si" color = yellow }
  Material (Oxide) { symbol = "SiO2" color = seagreen }
  Function (eDensity) { symbol = "n" unit = "1/cm^3" interpol = log color = red style = dashed }
}
