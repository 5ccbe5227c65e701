"""WFDB's rhythm codes in words, as PhysioNet's MIT-BIH databases use them."""

_NAMES = {
    "AB": "atrial bigeminy",
    "AFIB": "atrial fibrillation",
    "AFL": "atrial flutter",
    "ASYS": "asystole",
    "BI": "first-degree heart block",
    "BII": "second-degree heart block",
    "HGEA": "high-grade ventricular ectopic activity",
    "IVR": "idioventricular rhythm",
    "NOD": "nodal rhythm",
    "NSR": "normal sinus rhythm",
    "PM": "paced rhythm",
    "PREX": "pre-excitation",
    "SBR": "sinus bradycardia",
    "SVTA": "supraventricular tachyarrhythmia",
    "VER": "ventricular escape rhythm",
    "VFIB": "ventricular fibrillation",
    "VFL": "ventricular flutter",
}


def spelt_out(label: str) -> str:
    """The code stays in brackets, since the CSV files have it. Any other label is left alone."""
    return f"{_NAMES[label]} ({label})" if label in _NAMES else label
