"""Write skrub's report of a table."""

import sys

import pandas as pd
from skrub import TableReport

TableReport(pd.read_csv(sys.argv[1]), verbose=0).write_html(sys.argv[2])
