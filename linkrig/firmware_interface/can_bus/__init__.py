"""A controller on CAN: the rig's table, signals from a DBC, the ISOBUS valve, and the bus itself."""
