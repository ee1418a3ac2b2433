"""The deflection of a bevel final drive. See docs/final-drive.md.

drive.py               the drive's file, and the checks on its geometry
tooth_forces.py        from the load to the forces on the teeth
ring_displacement.py   how far a bearing yields under a load
shaft.py               the loads on a shaft's bearings, and where they put its axis
study.py               both shafts, in both directions and over a range of torques
"""
