"""A reader for each format. It says whether it opens a file, and turns it into the plain form."""

from toda.initial.files.readers import json, matlab, numpy, octave, text, workbook

# The first that says it can open a file does. The last opens any text.
READERS = (
    (numpy.is_npy, numpy.read_npy),
    (workbook.is_workbook, workbook.read),
    (numpy.is_archive, numpy.read_npz),
    (matlab.is_mat, matlab.read),
    (matlab.is_version_4, matlab.read_version_4),
    (octave.is_octave, octave.read),
    (text.is_nested_list, text.read_nested_list),
    (json.is_json, json.read),
    (lambda source: True, text.read),
)
