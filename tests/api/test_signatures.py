"""Signatures are written out for editors. These tests hold them to the declared options."""

import inspect
from dataclasses import fields
from typing import get_args

import pytest
from program import SHAPES, run

import ccormine
from ccormine.api.keywords import ByColumn, Label, Names
from ccormine.cli.main import main
from ccormine.option_declaration import Form, Stored
from ccormine.options import IN_A_REQUEST, OPTIONS, TOP_FINDINGS, declared_in

FUNCTIONS = [name for name in ccormine.__all__ if name.islower()]
COMMAND_OF = {name: name for name in FUNCTIONS if name in main.commands}
COMMAND_OF |= {"plot": "pair", "report": "explore"}
NOT_IN_PYTHON = {
    "output",
    "format",
    "verbatim_names",
    "plot",
    "shard",
    "check",
    "summary",
    "dry_run",
}
NOT_DRAWN = {"rank_by", "rho", "neighbors", "alpha"}
OWN_DEFAULTS = {
    ("compare", "fdr"): 0.05,
    ("compare", "min_n"): 20,
    ("explore", "top"): TOP_FINDINGS,
    ("report", "top"): TOP_FINDINGS,
    ("scan", "screen"): False,
}
TYPES = {
    Form.FLAG: [bool],
    Form.SWITCH: [bool, bool | None],
    Form.WHOLE: [int, int | None],
    Form.NUMBER: [float, float | None],
    Form.TEXT: [str, str | None, str | int],
    Form.COLUMN: [Label],
    **dict.fromkeys((Form.COLUMNS, Form.TEXTS, Form.COMMA_LIST), (Names,)),
    **dict.fromkeys((Form.MARKS_BY_COLUMN, Form.LEVELS_BY_COLUMN), (ByColumn,)),
}


def parameters_of(function):
    return inspect.signature(getattr(ccormine, function)).parameters


def types_of_options(function):
    types = {}
    for name, parameter in parameters_of(function).items():
        is_several = parameter.kind == parameter.VAR_KEYWORD
        annotation = parameter.annotation
        types |= get_args(annotation)[0].__annotations__ if is_several else {name: annotation}
    return {name: types[name] for name in types if name in OPTIONS}


@pytest.mark.parametrize("function", COMMAND_OF)
def test_a_function_takes_the_options_of_its_command(function):
    offered = {option.name for option in main.commands[COMMAND_OF[function]].params} & set(OPTIONS)
    left_out = NOT_IN_PYTHON | (NOT_DRAWN if function == "plot" else set())
    assert set(types_of_options(function)) == offered - left_out


@pytest.mark.parametrize("function", FUNCTIONS)
def test_defaults_are_the_declared_ones(function):
    for name, parameter in parameters_of(function).items():
        if name in OPTIONS and parameter.default is not parameter.empty:
            expected = OWN_DEFAULTS.get((function, name), OPTIONS[name].default)
            assert parameter.default == expected or (parameter.default, expected) == (None, ())


@pytest.mark.parametrize("function", FUNCTIONS)
def test_types_are_the_declared_ones(function):
    for name, annotation in types_of_options(function).items():
        if OPTIONS[name].form in TYPES and (function, name) not in (
            ("select", "target"),
            ("compare", "tolerance"),
        ):
            assert annotation in TYPES[OPTIONS[name].form], name


def test_every_option_is_declared_once_and_taken_by_a_command():
    names = [name for kind in IN_A_REQUEST for name in declared_in(kind)]
    assert len(names) == len(set(names))
    assert {field.name for kind in IN_A_REQUEST for field in fields(kind)} - set(names) == {
        "needed",
        "only_needed",
        "mentioned",
        "kept_however_rare",
    }
    assert set(OPTIONS) <= {option.name for c in main.commands.values() for option in c.params}


def test_a_later_option_is_not_stored_at_its_default():
    """Or no older checkpoint would match."""
    always = {name for name, declared in OPTIONS.items() if declared.stored == Stored.ALWAYS}
    first = "min_n measures rank_by rho bandwidth mic_budget seed neighbors top min_score fdr"
    assert always == set(first.split())


def test_categories_and_no_categories_contradict_each_other():
    done = run("explore", SHAPES, "--categories", "--no-categories", status=2)
    assert "--categories contradicts --no-categories" in done.errors
    with pytest.raises(ccormine.CcormineError, match="contradicts no_categories=True"):
        ccormine.explore(SHAPES, categories=True, no_categories=True)
