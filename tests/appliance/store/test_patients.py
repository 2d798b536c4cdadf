import pytest
from hypothesis import given
from hypothesis import strategies as st

from appliance.store import Store
from core.notices import Refusal
from tests.appliance.store.filling import walked


def test_search_ignores_case_accents_and_word_order(store):
    zoe = store.add_patient("P-001", "Zoë Müller")
    nikos = store.add_patient("P-002", "Νίκος Παππάς")
    assert store.patients("muller ZOE") == [zoe]
    assert store.patients("νικος") == [nikos]
    assert store.patients("p-00") == [nikos, zoe]


@pytest.mark.parametrize("search", ["%", "_", "'; DROP TABLE patients; --", "\\"])
def test_search_text_is_only_text(store, search):
    store.add_patient("P-001", "Ann")
    odd = store.add_patient("P-002", f"a{search}b")
    assert store.patients(search) == [odd]


def test_patients_who_have_not_walked_come_first_and_then_the_latest_seen(store):
    for code in "ABCA":
        walked(store, code)
    store.add_patient("D")
    assert [patient.code for patient in store.patients()] == list("DACB")
    assert [patient.code for patient in store.patients(limit=2, offset=1)] == list("AC")


def test_a_code_belongs_to_one_patient_however_it_is_typed(store):
    patient = store.add_patient("Zoë-1")
    assert store.find_or_add_patient(" ZOE\u0308-1 ") == patient
    assert store.add_patient("Zoe-1") != patient
    with pytest.raises(Refusal, match="already has this code"):
        store.edit_patient(patient.id, "zoe-1")
    assert store.edit_patient(patient.id, "ZOË-1", "Zoë", 171).height_cm == 171


@pytest.mark.parametrize(
    ("details", "code"),
    [
        (("  ",), "bad_code"),
        (("x" * 65,), "bad_code"),
        (("a\0b",), "bad_code"),
        (("A", "\ud800"), "bad_name"),
        (("A", "", 1.75), "bad_height"),
        (("A", "", float("nan")), "bad_height"),
    ],
)
def test_bad_details_are_refused_by_name(store, details, code):
    with pytest.raises(Refusal) as refusal:
        store.add_patient(*details)
    assert refusal.value.code == code
    assert store.patients() == []


def test_any_printable_name_is_kept_and_found(tmp_path):
    with Store(tmp_path) as store:
        patient_id = store.add_patient("A").id

        @given(st.text(st.characters(categories=["L", "M", "N", "P", "S"]), max_size=40))
        def check(name):
            store.edit_patient(patient_id, "A", name)
            assert [patient.name for patient in store.patients(name)] == [name]

        check()
