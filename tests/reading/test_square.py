import openpyxl
import pytest

from rotasquare import InputError
from rotasquare.reading.square import read_square

GRID = [[0, -1, 2], [-1, 2, -1], [-1, -1, 1]]


@pytest.fixture
def read(tmp_path):
    def read(content, name="square.txt"):
        path = tmp_path / name
        if isinstance(content, dict):
            book = openpyxl.Workbook()
            for address, value in content.items():
                book.active[address] = value
            book.save(path)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_square(path)

    return read


@pytest.mark.parametrize(
    ("content", "symbols"),
    [
        ("order 3\n0 -1 2\n-1 2 -1\n-1 -1 1\n", "012"),
        ("\ufeff\r\norder 3 \r\n\r\n0\t-1 2 \r\n-1 2 -1\r\n-1 -1 1", "012"),
        ("N=3;\nstart=[|\n1, 0, 3|\n0, 3, 0|\n0, 0, 2|];\n", "123"),
        ("% [| 9 |]\nstart = array2d(1..N, 1..N, [1,_,3, 0,3,0, /* x */ 0,0,2]);\nN = 3;", "123"),
        ("A . C\n. C .\n. . B\n", "ABC"),
        ("\nA . C\n\n. C .\n\n. . B\n\n", "ABC"),
        ("A.C\r.C.\r..B", "ABC"),
        ("A   C\n  C\n    B\n", "ABC"),
        ("A,,C\n,C,\n,,B", "ABC"),
        ("A, ,C,\n, C ,,\n,,B,\n", "ABC"),
        ("A,,C\n,C,\n,,B\n,,\n,,\n", "ABC"),
        ("sep=;\nA;;C\n;C;\n;;B\n", "ABC"),
        ("A\t\tC\r\n\tC\t\r\n\t\tB\r\n".encode("utf-16"), "ABC"),
        ("+---+---+---+\n| A |   | C |\n|   | C |   |\n|   |   | B |\n+---+---+---+\n", "ABC"),
        ("A _ C\n_ C _\n_ _ B\n", "ABC"),
        ("1 0 3\n0 3 0\n0 0 2\n", "123"),
        ("0 . 2\n. 2 .\n. . 1\n", "012"),
        ("0 -1 2\n-1 2 -1\n-1 -1 1\n", "012"),
        ("* . -\n. - .\n. . +\n", "*+-"),
        ("2 . 10\n. 10 .\n. . 9\n", ["2", "9", "10"]),
        ('"Lee, A",,Zoë\n,Zoë,\n,,Mary Ann\n'.encode("cp1252"), ["Lee, A", "Mary Ann", "Zoë"]),
        ({"A1": 1, "C1": 3, "B2": 3.0, "C3": "2 "}, "123"),
        ({"C2": "A", "E2": "C", "D3": "C", "E4": "B"}, "ABC"),
    ],
)
def test_every_way_of_writing_a_square_reads_alike(read, content, symbols):
    square = read(content)
    assert (square.grid.tolist(), square.symbols) == (GRID, tuple(symbols))


@pytest.mark.parametrize(
    ("content", "row"),
    [
        (",,\nA,B,C\n,,\n", 1),
        ("\t\t\n\t\t\nA\tB\tC\n", 2),
        ({"A1": "A", "B1": "B", "C1": "C"}, 0),
        ({"A2": "A", "B2": "B", "C2": "C"}, 1),
    ],
)
def test_empty_rows_keep_their_place(read, content, row):
    assert read(content).grid.tolist() == [[0, 1, 2] if at == row else [-1] * 3 for at in range(3)]


@pytest.mark.parametrize(
    ("first", "symbols"),
    [
        ("B", "ABC"),
        ("c", "abc"),
        ("3", "123"),
        ("0", "012"),
        ("", "123"),
        ("T02", ["T01", "T02", "T03"]),
        ("red", ["new1", "new2", "red"]),
    ],
)
def test_symbols_that_do_not_appear_are_named_with_a_warning(read, first, symbols):
    square = read(f"{first},,\n,,\n,,\n")
    assert square.symbols == tuple(symbols)
    assert "will be used too" in square.warnings[0]


@pytest.mark.parametrize(
    ("content", "warning"),
    [("1 0\n0 2\n", '"0" for an empty cell'), ("a .\n. A\n", "only in case"), ({"B2": "x"}, "B2:B2")],
)
def test_a_guess_is_announced(read, content, warning):
    assert warning in read(content).warnings[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("A . A\n. . .\n. . .\n", 'row 1, column 3: "A" is already in this row, at row 1, column 1'),
        ("order 2\n0 -1\n0 -1\n", r"row 2, column 1 \(line 3\).* this column, at row 1, column 1"),
        ({"B2": "x", "C2": "x", "C3": "y"}, r"cell C2 \(row 1, column 2\).* at cell B2"),
        ("0 1 2\n1 2 0\n2 0 0\n", "already in this row"),
        ("order 2\n0 2\n-1 -1\n", '"2" is not a number from 0 to 1'),
        ("order 3\n0 1\n1 0\n", "order as 3, but has 2 rows"),
        ("order 301\n", "limit is 300"),
        pytest.param((". " * 301 + "\n") * 301, "limit is 300", id="typed-301"),
        ({"A1": 1, "A301": 2}, "limit is 300"),
        ("N=2; start=[| 1, 0 | 0,", "never closed"),
        ("N=3; start=[| 1, 0 | 0, 1 |];", "order as 3"),
        ("a=[| 1 |]; b=[| 1 |];", "more than one"),
        ("A B C\nB C\nC A B\n", "row 2: this row has 2 cells"),
        ("A,B,C\nB,C\nC,A,B\n", "row 2: this row has 2 cells"),
        ("A,B,C\nB,C,A\n", "2 rows of 3 cells"),
        ("A,B,C\nB,C,A\nC\n", "row 3: this row has 1 cell"),
        pytest.param(". " * 6_000_000, "too large", id="huge"),
        ("A B .\nB C A\nC A Bb\n", 'row 3, column 3: "Bb" is the rarest of 4'),
        (",Mon,Tue\nAnn,A,\nBob,,B\n", "leave out headings"),
        ({"D5": "A", "E5": "B"}, "unclear where"),
        (" \n\n", "no square in it"),
    ],
)
def test_a_fault_is_named(read, content, message):
    with pytest.raises(InputError, match=message) as raised:
        read(content)
    assert "square.txt" in str(raised.value)
