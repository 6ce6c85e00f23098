# ruff: noqa: E501  (a case on each line reads best)
"""Each rule for where a table starts and ends."""

import pytest

from ccormine.options import Reading
from ccormine.tables.reading import read_table

BODY = "".join(f"{i}.5,{i * 7 % 5},{i * i}\n" for i in range(6))
ABC, UNNAMED = ["a", "b", "c"], ["column_1", "column_2", "column_3"]
RULES = {
    "is_prose: a sentence": ("# Taken at the summit\n" + BODY.replace(",", " "), UNNAMED),
    "is_prose: words by the mark": ("# One\n# Free data\n" + BODY.replace(",", " "), UNNAMED),
    "is_prose: but names": ("# a b c\n" + BODY.replace(",", " "), ABC),
    "is_title": ('"Data Source","Indicators",\n\n"Updated","2024-01-01",\n\n' + "a,b,c\n" + BODY, ABC),
    "is_title: over years": ('"Data Source","Indicators",\n\nx,1990,1991\n' + BODY, ["x", "1990", "1991"]),
    "is_metadata": ("SITE,Town,North,Src,52.3,4.7\nHOLIDAYS,0\n" + BODY, UNNAMED),
    "naming_rows: units": ("a,b,c\nm,m,s\n" + BODY, ABC),
    "naming_rows: groups above whole names": (",Sizes,Times\na,b,c\n" + BODY, ABC),
    "levels: repeated names": ("A,A,B\nx,y,x\n" + BODY, ["A x", "A y", "B x"]),
    "levels: years": ("place,GDP,,\n,2019,2020,2021\n" + BODY.replace("\n", ",1\n"), ["place", "GDP 2019", "GDP 2020", "GDP 2021"]),
    "levels: of numbers": ("node,1,2\nside,l,l\n" + BODY, ["node side", "1 l", "2 l"]),
    "levels: Qualtrics": ('a,b,b\nHow?,Why?,When?\n"{""ImportId"":1}",x,y\n' + BODY, ["a", "b", "b_2"]),
    "with_index_name": ("Price,Low,High\nTicker,A,A\nDate,,\n" + BODY, ["Date", "Low", "High"]),
    "judge_first_row: a word": ("x,0.5,0.1\n" + BODY, ["x", "0.5", "0.1"]),
    "recurs": ("u,v,w\nu,x,y\nz,v,w\n" * 2, UNNAMED),
    "stacks: another width": ("a,b,c\n" + BODY + "\nAnnual\nyear,d,e,f\n" + "1,2,3,4\n" * 5, ABC),
    "stacks: from a spreadsheet": ("a,b,c\n" + BODY + ",,\nd,e,f\n" + BODY, ABC),
    "stacks: a repeated header": ("a,b,c\n" + BODY.replace("3.5", "a,b,c\n3.5"), ABC),
}  # fmt: skip


@pytest.mark.parametrize("rule", RULES)
def test_the_rule(rule, write):
    text, names = RULES[rule]
    table = read_table(write(text), Reading())
    assert (table.names, table.height) == (names, 6)


def test_a_table_far_down_is_found_and_can_be_read(write):
    path = write("a,b,c\n" + BODY * 100 + "\n Annual\n,d,e\n" + BODY)
    table = read_table(path, Reading())
    assert table.height == 600
    assert table.warnings[0].endswith("give skip_rows=602.")
    assert read_table(path, Reading(skip_rows=602)).names[1:] == ["d", "e"]


def test_a_label_between_rows_is_no_other_table(write):
    rows = "x,1,2\n" * 6
    assert read_table(write(f"a,b,c\n{rows}\nEurope,,\n{rows}"), Reading()).height == 13
