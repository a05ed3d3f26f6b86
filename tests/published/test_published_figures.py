"""Every published figure, from the cases that the package carries."""

import pytest

from xlalm.validation import all_topics


@pytest.mark.parametrize("topic", all_topics(), ids=lambda topic: topic.key)
def test_reproduces(topic, request, tmp_path):
    data = request.getfixturevalue("reference_data") if topic.needs else tmp_path
    judged = [case for case in topic.compare(data) if not case.disagreement]
    assert judged
    assert not [
        f"{case.figure.en}: {case.computed} against {case.expected} ± {case.tolerance}"
        for case in judged
        if not case.agrees
    ]
