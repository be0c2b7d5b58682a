"""The PC's end: ports, links to a controller, and serving or starting one."""
