"""A pytest plugin that plants one fault at a time, and names those that no test notices.

    ./run test tests/billing -p tests.mutation --mutate 'billing/receivables/*.py' --sample 200

It swaps a function's code inside one test process. A tool that starts a process for each fault would spend most of its
time on making the database.
"""

import ast
import gc
import random
import re
import signal
import sys
from collections import Counter, defaultdict
from pathlib import Path
from types import CodeType, FunctionType

import pytest
from _pytest.runner import runtestprotocol

SWAPS = {
    ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.FloorDiv, ast.And: ast.Or, ast.Or: ast.And, ast.USub: ast.UAdd,
    ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt, ast.Eq: ast.NotEq, ast.NotEq: ast.Eq,
    ast.In: ast.NotIn, ast.NotIn: ast.In, ast.Is: ast.IsNot, ast.IsNot: ast.Is,
}  # fmt: skip
OPPOSITES = {"min": "max", "max": "min", "any": "all", "all": "any"}
# A fault that makes a test run for ever counts as noticed.
PATIENCE_SECONDS = 60


def pytest_addoption(parser):
    parser.addoption("--mutate", action="append", default=[], metavar="GLOB")
    parser.addoption("--sample", type=int, help="Try only so many faults, chosen with a fixed seed.")
    # A line that every test runs would otherwise take the whole suite for each fault that survives.
    parser.addoption("--most-tests", type=int, default=20, help="Try each fault on so many tests at most.")
    parser.addoption("--again", type=Path, metavar="FILE", help="Try only the faults that this earlier output names.")


def faults_of(node):
    """Each as the attribute to set, and its faulty value."""
    if isinstance(node, ast.BinOp | ast.AugAssign | ast.BoolOp | ast.UnaryOp) and type(node.op) in SWAPS:
        yield "op", SWAPS[type(node.op)]()
    if isinstance(node, ast.Compare):
        yield "ops", [SWAPS[type(node.ops[0])](), *node.ops[1:]]
    if isinstance(node, ast.Name) and node.id in OPPOSITES:
        yield "id", OPPOSITES[node.id]
    if isinstance(node, ast.If | ast.IfExp):
        yield "test", ast.Constant(False)
    if isinstance(node, ast.Call) and getattr(node.func, "attr", "") in ("filter", "exclude"):
        yield from (("keywords", [other for other in node.keywords if other is not each]) for each in node.keywords)


def mutants(path):
    """Each as its function, its lines, a description, and the function's faulty code."""
    tree = ast.parse(path.read_text())
    members = [each for node in tree.body for each in (node.body if isinstance(node, ast.ClassDef) else [node])]
    for function in (each for each in members if isinstance(each, ast.FunctionDef)):
        key = (str(path), function.name, min(each.lineno for each in (function, *function.decorator_list)))
        for node in [node for statement in function.body for node in ast.walk(statement)]:
            for name, faulty in list(faults_of(node)):
                right, before = getattr(node, name), ast.unparse(node).partition("\n")[0]
                setattr(node, name, faulty)
                after = ast.unparse(node).partition("\n")[0]
                code = find_code(compile(ast.fix_missing_locations(tree), str(path), "exec"), key)
                setattr(node, name, right)
                yield key, (str(path), node.lineno), f"{before}  →  {after}", code


def relative(path):
    return str(Path(path).relative_to(Path.cwd()))


def key_of(code):
    return code.co_filename, code.co_name, code.co_firstlineno


def find_code(code, key):
    inner = (find_code(each, key) for each in code.co_consts if isinstance(each, CodeType))
    return code if key_of(code) == key else next(filter(None, inner), None)


def failure(item, patience=PATIENCE_SECONDS):
    """What went wrong, if anything. With the session as what comes next, its fixtures stay."""
    signal.alarm(patience)
    reports = runtestprotocol(item, log=False, nextitem=item.session)
    signal.alarm(0)
    item.seconds = getattr(item, "seconds", reports[-2].duration)
    return "".join(report.longreprtext for report in reports if report.failed)


def tests_by_line(items, paths, say):
    found, lines = defaultdict(list), set()

    def trace(frame, event, _argument):
        if frame.f_code.co_filename in paths:
            lines.add((frame.f_code.co_filename, frame.f_lineno))
            return trace

    for item in items:
        lines.clear()
        sys.settrace(trace)
        fault = failure(item, patience=0)
        sys.settrace(None)
        if fault:
            say(f"{item.nodeid} is left out, because it fails without a planted fault:\n{fault}")
        for line in () if fault else lines:
            found[line].append(item)
    return found


@pytest.hookimpl(tryfirst=True)
def pytest_runtestloop(session):
    options, say = session.config.option, session.config.pluginmanager.get_plugin("terminalreporter").write_line
    if options.collectonly:
        return None
    paths = sorted(path for pattern in options.mutate for path in Path.cwd().glob(pattern))
    signal.signal(signal.SIGALRM, lambda *_frame: pytest.fail("It does not end."))
    # Those that commit would empty the tables, and other processes would not have the fault.
    items = [each for each in session.items if not {"transactional_db", "cli", "make_cli"} & set(each.fixturenames)]
    covering, kills, noticed = tests_by_line(items, set(map(str, paths)), say), Counter(), 0
    live = {key_of(each.__code__): each for each in gc.get_objects() if type(each) is FunctionType}
    planned = [mutant for path in paths for mutant in mutants(path) if mutant[0] in live]
    if options.again:
        named = set(re.findall(r"^(\S+?):\d+: (.*) \(\d+ tests pass\)$", options.again.read_text(), re.MULTILINE))
        planned = [each for each in planned if (relative(each[1][0]), each[2]) in named]
    # A test that runs lines of a file which few others run is likeliest to be about that file.
    reach = Counter()
    for (path, _number), found in covering.items():
        reach.update({(path, item): 1 / len(found) / (item.seconds + 0.01) ** 0.5 for item in found})
    chosen = random.Random(1).sample(planned, min(options.sample or len(planned), len(planned)))
    for key, line, description, code in sorted(chosen, key=lambda mutant: mutant[1]):
        right, live[key].__code__ = live[key].__code__, code
        ranked = sorted(covering[line], key=lambda item: (-kills[key, item], -reach[line[0], item], item.seconds))
        likeliest = ranked[: options.most_tests]
        if killer := next((item for item in likeliest if failure(item)), None):
            kills[key, killer] += 1
            noticed += 1
        else:
            say(f"{relative(line[0])}:{line[1]}: {description} ({len(likeliest)} tests pass)")
        live[key].__code__ = right
    say(f"Tests noticed {noticed} of {len(chosen)} faults, chosen from {len(planned)}.")
    return True
