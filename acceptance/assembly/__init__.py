"""What parts will do once they are assembled.

backlash/       the backlash of a cylindrical pair, and selective assembly
final_drive/    the deflection of a bevel final drive
input_file.py   what the input files of both have in common
tables.py       the results of both, as tables in words
"""

from acceptance.assembly.backlash.pair import Pair, parse_pair
from acceptance.assembly.backlash.prediction import Prediction, predict_backlash
from acceptance.assembly.backlash.selective import Pairing, pair_gears
from acceptance.assembly.backlash.study import BacklashStudy, study_backlash
from acceptance.assembly.final_drive.drive import FinalDrive, parse_final_drive
from acceptance.assembly.final_drive.study import FinalDriveStudy, study_final_drive

__all__ = [
    "BacklashStudy",
    "FinalDrive",
    "FinalDriveStudy",
    "Pair",
    "Pairing",
    "Prediction",
    "pair_gears",
    "parse_final_drive",
    "parse_pair",
    "predict_backlash",
    "study_backlash",
    "study_final_drive",
]
