import pytest

from linkrig.common.errors import InputError
from linkrig.common.text_files import read_text, write_keeping, writing

TEXT = 'name = "рычаг"\nmass = 2\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_every_unicode_form_reads_the_same(tmp_path, encoding, line_end):
    path = tmp_path / "my arm.toml"
    path.write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert read_text(path) == TEXT


@pytest.mark.parametrize("first", ["# coding: cp1251\n", "<?xml version='1.0' encoding='windows-1251'?>\n"])
def test_a_declared_legacy_encoding_is_used(tmp_path, first):
    (tmp_path / "a").write_bytes((first + TEXT).encode("cp1251"))
    assert read_text(tmp_path / "a") == first + TEXT


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\n" + TEXT.encode("cp1251"), r"a.toml:2: this line is not UTF-8 text; save"),
        (b"# coding: klingon\n", "unknown encoding 'klingon'"),
        (b" \n", "a.toml:1: the file is empty"),
        (b"one\ntwo\0three", "a.toml:2: this is not a text file"),
        (b"x" * 101, "over the limit"),
    ],
)
def test_an_unreadable_file_is_refused_with_its_line(tmp_path, data, message):
    (tmp_path / "a.toml").write_bytes(data)
    with pytest.raises(InputError, match=message):
        read_text(tmp_path / "a.toml", max_bytes=100)


def test_a_missing_file_suggests_its_neighbour(tmp_path):
    (tmp_path / "boom.toml").touch()
    with pytest.raises(InputError, match=r"did you mean 'boom\.toml'"):
        read_text(tmp_path / "bom.toml")


def test_a_place_that_cannot_be_written_is_named(tmp_path):
    (tmp_path / "out").touch()
    with pytest.raises(InputError, match="a file is in the folder's place"), writing(tmp_path / "out" / "a"):
        pass


def test_a_result_does_not_destroy_an_earlier_one(tmp_path):
    for text in ("first", "second", "second", "third"):
        write_keeping(tmp_path / "gains.toml", text)
    found = {path.name: path.read_text() for path in tmp_path.iterdir()}
    assert found == {"gains.toml": "third", "gains.1.toml": "first", "gains.2.toml": "second"}
