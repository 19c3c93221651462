import codecs

import pytest

from fzn_backend.common.errors import InputError
from fzn_backend.indexicals.language.printing import Printer
from fzn_backend.indexicals.language.reading import read_constraints
from tests.indexicals.library import CONSTRAINTS, shape_of
from tests.support.harness import check_constraint
from tests.support.running import solve

# Every form of the first release. All later ones must read it, with this meaning.
FIRST_FORMAT = """\
/* Après Monette */ def TALLY(vint[] X, vint N, int v){  // café
  propagator(counted){
    cstr HIT(vint V) := EQ(V, v);
    cstr MISS(vint V) := NEQ(V, v);
    post(COUNT(X, N, HIT, MISS));
  }
  propagator(){ fail; }
}
def FORMS(vint[] X, vint Y, int[] a, bool[] b, set[] s, bool t, set u){
  propagator{
    int k := card(u) * 2 / 3 mod 5 - -1;
    bool w := t = b[1] or not false and true;
    set r := (univ minus emptyset) inter (inf .. sup) union -{1, k} + s[1] * u;
    vint V := X[1];
    cstr SAME := EQ(V, Y);
    once(w and k memberOf r and u subseteq r and u = u and min(u) <= max(u) and a[1] >= 0)
      forall(i in {j in rng(X): j == 1}: i > 0){ post(SAME, bounds); }
    once(entailed(SAME) and not satisfiable(SAME) and check(SAME)) fail;
    Y in union(i in rng(X))(dom(X[i])) union inter(i in rng(s))(s[i]) union sum(i in u)({i});
  }
  checker{ and(i in rng(X))(or(j in u)(val(X[i]) < j)) and min(i in u)(i) != max(i in u)(i) }
}
"""


def read(text):
    return read_constraints(text.encode(), "test.idx")


def in_propagator(body):
    return f"def C(vint X, vint[] A, int c){{ propagator{{\n{body}\n}} }}"


def test_the_first_format_keeps_its_meaning(install):
    tally, forms = read(FIRST_FORMAT)
    assert list(tally.propagators) == ["counted", ""]
    assert len(forms.propagators[""]) == 4
    install(FIRST_FORMAT, meaning=lambda xs, n, v: xs.count(v) == n, native=False)
    check_constraint("tally", shape_of(tally), consistency="domain", seeds=range(4))


@pytest.mark.parametrize(
    "content",
    [
        codecs.BOM_UTF8 + FIRST_FORMAT.encode(),
        FIRST_FORMAT.encode("utf-16"),
        FIRST_FORMAT.encode("utf-16-be"),
        FIRST_FORMAT.encode("latin-1"),
        FIRST_FORMAT.replace("\n", "\r\n").encode(),
    ],
    ids=["bom", "utf-16", "unmarked utf-16", "latin-1", "crlf"],
)
def test_a_file_reads_the_same_however_it_was_saved(content):
    assert read_constraints(content, "test.idx") == read(FIRST_FORMAT)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("X in 1 .. ;", "2:11: syntax error: unexpected ';'"),
        ("X in {$};", "2:7: syntax error: unexpected character '$'"),
        ("/* fail;", "2:1: syntax error: the comment is not closed"),
        ("X in {2000000000000000000};", "2:7: a number must be at most 2^60"),
        ("X in 3;", "2:6: expected set but found int"),
        ("X in {X};", "2:7: expected int but found vint: use val, min, max or dom"),
        ("c in {1};", "2:1: expected vint but found int"),
        ("X in {d};", "2:7: 'd' is not defined"),
        ("X in {val(X[1])};", "2:11: expected an array but found vint"),
        ("X in {1 + true};", "2:9: '+' takes (int, int) or (set, set), not (int, bool)"),
        ("X in {size(A)};", "2:7: 'size' is not defined"),
        ("X in {sum(i in 1..2)(true)};", "2:7: there is no n-ary 'sum' over bool"),
        ("once(c) fail;", "2:6: expected bool but found int"),
        ("post(EQ(X));", "2:6: EQ takes 2 arguments, not 1"),
        ("post(EQ(X, A));", "2:12: expected vint but found vint[]"),
        ("post(EQ(X, c), fast);", "2:6: EQ has no propagator 'fast'"),
        ("post(C(X, A, c));", "2:6: C is defined in terms of itself"),
        ("int K := 1;", "2:5: the constant 'K' must begin with a lower-case letter"),
        ("forall(i in univ) fail;", "2:13: a loop cannot run over an infinite set"),
        ("forall(i in 1..2) " * 7 + "fail;", "2:116: loops may be nested at most 6 deep"),
    ],
)
def test_an_error_has_its_place_and_cause(body, message):
    with pytest.raises(InputError) as error:
        read(in_propagator(body))
    assert str(error.value) == f"test.idx:{message}"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("def C(vint X){", "1:15: syntax error: unexpected end of file"),
        ("def C(vint X, vint X){ propagator{} }", "declared twice"),
        ("def C(){ propagator{} } def C_REIF(){ propagator{} }", "'c_reif' already belongs to C"),
        ("def C(){ propagator{} propagator{} }", "need different names"),
        ("def M(cstr C){ propagator{ post(M(C)); } }", "nested more than 100 deep"),
        (in_propagator("X in {" + "-" * 5000 + "c};"), "nested more than 100 deep"),
        (in_propagator("once(c > 0)" * 5000 + "fail;"), "nested more than 100 deep"),
        (in_propagator("int c := c * c;" * 60), "more than 20000 operations"),
    ],
    ids=range(8),
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_the_deepest_nesting_runs(install):
    term = "(" * 90 + "val(X)" + " + c)" * 90
    install(f"def C(vint X, int c){{ propagator{{}} checker{{ {term} = 92 }} }}", native=False)
    text = "var 0..5: x :: output_var; var bool: b; constraint c_reif(x, 1, true); solve satisfy;"
    assert solve(text) == ([(2,)], True)


def test_names_never_become_code(install):
    source = """def IMPORT(vint INF, vint[] Set, int class, int p0, int s, int exit){
      propagator(return){ forall(while in rng(Set)) Set[while] in inf .. max(INF) - class - p0; }
      checker{ and(lambda in rng(Set))(val(Set[lambda]) + class + p0 <= val(INF)) }
    } // */ \"\"\" \\"""
    text = "var 0..5: x :: output_var; constraint import(4, [x], 1, 2, 0, 0); solve satisfy;"
    for native in (True, False):
        install(source, native=native)
        assert sorted(solve(text)[0]) == [(0,), (1,)]


def test_what_is_printed_can_be_read():
    for constraint in [*CONSTRAINTS.values(), *read(FIRST_FORMAT)]:
        (again,) = read(Printer(constraint).definition(dict.fromkeys(constraint.propagators, "")))
        assert again.parameters == constraint.parameters
        assert again.propagators.keys() == constraint.propagators.keys()
