"""The views of the explorer, in one self-contained folder for each subject.

In each folder `model.py` computes the results, `figure.py` describes their figures as plain data,
and `view.py` shows those and answers gestures. A large feature has further modules beside these.
`explorer/views.py` lists the views.
"""
