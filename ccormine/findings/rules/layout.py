"""What the columns' roles are, as rules: each is announced, with the option that overrules it."""

from collections.abc import Callable, Iterator

from ccormine.findings import wording
from ccormine.findings.rules.rule import Rule
from ccormine.findings.variables import Variable
from ccormine.messages.phrases import counted
from ccormine.messages.spelling import COL, option
from ccormine.roles.assignment import Roles
from ccormine.roles.units import Unit


def layout_rules(roles: Roles, variable_at: Callable[[int], Variable]) -> Iterator[Rule]:
    remedy = f"({option('as_number', COL)} overrules this)"
    for unit in roles.units:
        yield from unit_rules(unit, variable_at)
    if key := list(map(variable_at, roles.panel_key)):
        names = wording.joined([variable.name for variable in key])
        text = f"A panel: each combination of {names} is one series, which tests allow for."
        yield from (Rule("layout", "unit", text, variable, ()) for variable in key)
    if roles.time is not None and len((time := variable_at(roles.time)).distinct):
        first, last = map(time.said, time.distinct[[0, -1]])
        yield Rule(
            "layout", "time", f"{time.name} dates the rows, from {first} to {last}.", time, ()
        )
    for shape, places, one, several in (
        ("identifier", roles.identifiers, "an identifier", "identifiers"),
        ("code", roles.codes, "codes in no order", "codes in no order"),
    ):
        if variables := list(map(variable_at, places)):
            names = wording.some_of([variable.name for variable in variables])
            taken = f"are taken as {several}" if variables[1:] else f"is taken as {one}"
            text = f"{names} {taken} {remedy}."
            yield from (Rule("layout", shape, text, variable, ()) for variable in variables)
    sets = [list(map(variable_at, places)) for places in roles.dummies]
    for first_dummy, *others in sets:
        names = "; ".join(f"{dummies[0].name} … {dummies[-1].name}" for dummies in sets)
        text = f"Taken as one category{' each' * bool(sets[1:])}: {names} {remedy}."
        yield from (Rule("layout", "dummies", text, other, (first_dummy,)) for other in others)
    for east, north in (map(variable_at, pair) for pair in roles.coordinates):
        text = f"{east.name} and {north.name} are coordinates: their plot is a map."
        yield Rule("layout", "map", text, north, (east,))


def unit_rules(unit: Unit, variable_at: Callable[[int], Variable]) -> Iterator[Rule]:
    variable, constants = variable_at(unit.place), list(map(variable_at, unit.constants))
    text = (
        f"The rows come in {counted(unit.size, 'group')} by {variable.name}, which tests allow for"
    )
    text += f" ({option('independent', True)} overrules this)." if unit.is_guessed else "."
    if not constants:
        yield Rule("layout", "unit", text, variable, ())
        return
    names = wording.some_of([constant.name for constant in constants])
    text += f" {names} never {'change' if constants[1:] else 'changes'} within one."
    yield from (Rule("layout", "unit", text, constant, (variable,)) for constant in constants)
