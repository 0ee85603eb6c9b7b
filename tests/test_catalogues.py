"""Every sentence that staff read is in every catalogue, with the placeholders of its English."""

import ast
import re
from string import Formatter

import pytest

from mdvrp_xl.i18n import CATALOGUES, languages, translations
from mdvrp_xl.model.labels import key
from mdvrp_xl.presentation.inquiries import REPLY_NAMES
from translations.update import PACKAGE, phrase_of, phrases, read

# --help, the study and the Python API's own errors stay English, and so does the made-up data.
ENGLISH_ONLY = ("study/", "app/study.py", "app/arrays.py", "app/stated_day.py", "sample/")
ENGLISH_ONLY += ("cli/setting_up.py", "excel/ribbon.py")  # These have no workbook to ask.
ENGLISH_ONLY += ("workbook/schema/", "model/settings.py")  # translations/update.py takes these from the declarations.
ENGLISH_ONLY += ("workbook/record/migrations.py", "workbook/template/migrations.py", "mail/migrations.py")
SENTENCE = re.compile(r"\b[a-z]+ [a-z]+\b.*[.?:]\s*$|^[A-Z][a-z]+( [a-z]+){2}", re.DOTALL)


def placeholders(text):
    return {(name, spec) for _, name, spec, _ in Formatter().parse(text) if name is not None}


def faults(message):
    if not message.pluralizable:
        if not message.string or message.fuzzy:
            return "not translated"
        return "" if placeholders(message.string) == placeholders(message.id) else "other placeholders"
    if not all(message.string) or message.fuzzy:
        return "not translated"
    # A form such as the Arabic dual says its number in a word.
    offered = placeholders(message.id[0]) | placeholders(message.id[1])
    needed = {field for field in placeholders(message.id[1]) if field[0] != "n"}
    fits = all(needed <= placeholders(form) <= offered for form in message.string)
    return "" if fits and placeholders(message.id[1]) <= placeholders(message.string[-1]) else "other placeholders"


def stray_sentences(source):
    """Texts that look like sentences and do not go through gettext."""
    found, nodes = [], [ast.parse(source)]
    while nodes:
        node = nodes.pop()
        if phrase_of(node):
            nodes += [*node.args[2:], *node.keywords]
        elif isinstance(node, ast.JoinedStr | ast.Constant):
            parts = node.values if isinstance(node, ast.JoinedStr) else [node]
            text = "".join(str(part.value) if isinstance(part, ast.Constant) else "x" for part in parts)
            found += [(node.lineno, text)] * bool(SENTENCE.search(text))
        elif not is_for_programmers(node):
            nodes += ast.iter_child_nodes(node)
    return [text for line, text in sorted(found) if "# English" not in source.splitlines()[line - 1]]


def is_for_programmers(node):
    is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    is_pattern = isinstance(node, ast.Call) and ast.unparse(node.func) == "re.compile"
    is_help = isinstance(node, ast.keyword) and node.arg == "help"
    return is_docstring or is_pattern or is_help or isinstance(node, ast.Assert)


@pytest.fixture(scope="module")
def wanted():
    return phrases()


@pytest.mark.parametrize("code", languages()[1:])
def test_a_catalogue_has_every_message_and_no_other(code, wanted):
    messages = [message for message in read(CATALOGUES / f"{code}.po") if message.id]
    assert {(message.context, message.id) for message in messages} == set(wanted), "run translations/update.py"
    assert {message.id: fault for message in messages if (fault := faults(message))} == {}


def test_an_answer_on_to_ask_means_one_thing_in_all_languages_and_fits_a_drop_down():
    spellings = {(key(text), reply) for reply, name in REPLY_NAMES.items() for text in (name, *translations(name))}
    assert len(dict(spellings)) == len(spellings)
    texts = [text for name in REPLY_NAMES.values() for text in (name, *translations(name))]
    assert [text for text in texts if re.search('[,;"،؛]', text)] == []  # Each is some region's separator, or a quote.


def test_french_and_arabic_are_there():
    assert {"en", "fr", "ar"} <= set(languages())


def test_a_gap_or_another_placeholder_is_found():
    from babel.messages.catalog import Message

    assert faults(Message("Leave {place}", "")) == "not translated"
    assert faults(Message("Leave {place}", "Quitter {lieu}")) == "other placeholders"
    assert faults(Message(("{n} job of {team}", "{n} jobs of {team}"), ("{n} tâche", "{n} de {team}")))
    assert not faults(Message(("{n} job of {team}", "{n} jobs of {team}"), ("une de {team}", "{n} de {team}")))


def test_a_sentence_outside_gettext_is_found():
    assert stray_sentences('say(f"{name} is not there.")\nsay(_("It is not there."))') == ["x is not there."]


def test_no_sentence_bypasses_the_catalogues():
    names = {source.relative_to(PACKAGE).as_posix(): source for source in PACKAGE.rglob("*.py")}
    strays = {
        name: found
        for name, source in names.items()
        if not name.startswith(ENGLISH_ONLY) and (found := stray_sentences(source.read_text(encoding="utf-8")))
    }
    assert strays == {}


def test_each_call_fills_the_placeholders_of_its_message():
    for source in PACKAGE.rglob("*.py"):
        for call in ast.walk(ast.parse(source.read_text(encoding="utf-8"))):
            if (phrase := phrase_of(call)) and call.func.id != "N_" and all(word.arg for word in call.keywords):
                texts, given = (phrase.id, {"n"}) if isinstance(phrase.id, tuple) else ((phrase.id,), set())
                names = {name for text in texts for name, _ in placeholders(text)}
                assert names <= given | {word.arg for word in call.keywords}, (source.name, phrase.id)
