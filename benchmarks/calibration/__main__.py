"""Print the tables of calibration: python -m benchmarks.calibration [NAME]..."""

from benchmarks.parts import chosen_parts

NAMES = ("independence", "broad", "clouds", "series", "given")

if __name__ == "__main__":
    for part in chosen_parts(__package__, NAMES):
        part.run()
