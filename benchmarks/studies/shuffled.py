"""How much is said of a table, and is nothing said once each of its columns is shuffled?"""

import numpy as np
import pandas as pd

from benchmarks.studies.corpus import Choice, Tally, explore, explored, rng_of, sentences, tables

TABLES = 200


def run(choice: Choice) -> None:
    tally, counts = Tally(choice), []
    for name, table in tables(choice, TABLES):
        rng = rng_of(name)
        shuffled = pd.DataFrame({own: rng.permutation(table[own].to_numpy()) for own in table})
        with tally.judging(name):
            counts.append(len(sentences(explored(name))))
            rows = sentences(explore(shuffled))
            for check, asides in (
                ("No finding or main relation", (None, "main")),
                ("No check of the data or formula", ("check", "rule")),
            ):
                tally.add(check, name, [row["text"] for row in rows if row["aside"] in asides])
    tally.print("Each column shuffled")
    usual, long = np.quantile(counts, [0.5, 0.9], method="higher")
    print(f"\nUnshuffled, the median table has {usual} sentences, and one in ten {long} or more.")
