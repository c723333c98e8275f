DF-ISE text
# The current is the square of the voltage.
Info {
  version = 1.0
  type = xyplot
  datasets = [ "time" "gate Voltage" "drain Current" ]
  functions = [ Time Voltage Current ]
}
Data {
  0 0 0
  0 1 1
  0 2 u
  0 3 9
  0 4 16
}
