"""What parts will do once assembled: backlash of a pair, deflection of a bevel final drive."""

from acceptance.assembly.backlash import BacklashStudy, study_backlash
from acceptance.assembly.drive import FinalDrive, parse_final_drive
from acceptance.assembly.final_drive import FinalDriveStudy, study_final_drive
from acceptance.assembly.pair import Pair, parse_pair
from acceptance.assembly.prediction import Prediction, predict_backlash
from acceptance.assembly.selective import Pairing, pair_gears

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
