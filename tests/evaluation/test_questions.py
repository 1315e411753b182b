import pytest

from rejoinder.evaluation import read_questions
from rejoinder.platform.errors import InvalidInputError

EXPECTED = [(("Wie groß, bitte?",), True, ("4.50",), ("a.md",)), (("Hi", "Who won?"), False, (), ())]
CSV = 'question,answer,document\n"Wie groß, bitte?",4.50,a.md\nHi|Who won?,,\n'
LINES = (
    '{"turns": ["Wie groß, bitte?"], "answers": [4.50], "documents": ["a.md"], "answerable": true}\n',
    '{"Question": ["Hi", "Who won?"], "answer": null, "answerable": "No"}\n',
)


def read(tmp_path, content):
    path = tmp_path / "questions"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_questions(path)


@pytest.mark.parametrize(
    "content",
    [
        CSV,
        CSV.replace("\n", "\r\n").encode("utf-16"),
        CSV.encode("cp1252"),
        f"```csv\n{CSV}```\n",
        "Questions;;\n\nQUESTION ;Expected answer;Source\nWie groß, bitte?;4.50;a.md\n;;\nHi | Who won?\n",
        ",turns,answers,documents\n0,\"['Wie groß, bitte?']\",['4.50'],['a.md']\n"
        "1,\"['Hi', 'Who won?']\",[],[]\n",
        "\n".join(LINES).encode("utf-8-sig"),
        f"[{','.join(LINES)}]",
    ],
)
def test_files_as_people_save_them_read_alike(tmp_path, content):
    questions = read(tmp_path, content).questions
    assert [(q.turns, q.answerable, q.answers, q.documents) for q in questions] == EXPECTED


def test_what_was_guessed_or_left_unread_is_noted(tmp_path):
    notes = read(tmp_path, "question,anwser,document\nA?,x,a.md\nB?,,\n").notes
    assert "anwser" in notes[0]
    assert "(1) should be refused" in notes[1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("\n", "no questions"),
        ("How long?,5 days\n", "No column is named 'question'"),
        ("question,answer\nA?,b\nWell, how long?,5 days\n", "Row 3 has more cells"),
        ("question,answerable\nA?,maybe\n", "Row 2: answerable is 'maybe'"),
        ('{"question": "A?"}\n\n{"answer": "b"}\n', "Line 3 has no question"),
        ('{"question": "A?"}\n{"question": }\n', "Line 2 is not valid JSON"),
        ('{"question": {"text": "A?"}}', "must be a text"),
        ('{"question": "A?", "query": "B?"}', "twice"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, content, message):
    with pytest.raises(InvalidInputError, match=message):
        read(tmp_path, content)
