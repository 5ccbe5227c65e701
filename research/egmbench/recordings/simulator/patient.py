"""A simulated patient: a lead, and the wavefronts of each kind of beat as that lead sees them.

A heartbeat is a wave of electrical activity that travels through the muscle. The simulator computes
the voltage between two electrodes as such a wavefront passes them (De Voir 2005, chapter 2). Each
patient has their own electrodes and three wavefronts. An abnormal beat reaches the same tissue from
another direction, and more slowly. That direction differs little in some patients and much in
others, so they range from nearly inseparable to easy. Variation from beat to beat, breathing,
drift, premature beats, mains hum and muscle noise are added.

Two smaller waves surround a ventricular beat. The far field is the other chamber's beat, seen from
a distance, and the T wave is the muscle's recovery.
"""

from dataclasses import dataclass, replace

import numpy as np

from egmbench.recordings.simulator.wavefront import Lead, Wavefront

Activation = tuple[Wavefront, ...]


@dataclass(frozen=True)
class Patient:
    lead: Lead
    normal: Activation
    tachycardia: Activation
    ectopic: Activation
    paced: Activation
    far_field: Activation
    t_wave: Activation
    variability: float
    sinus_cycle_s: float
    tachycardia_cycle_s: float
    separation: float


def draw_patient(
    rng: np.random.Generator, atrial: bool, detour: float, separation: float
) -> Patient:
    """`detour` runs from 0, where the tachycardia takes the normal path, to 1.

    `separation` scales all that sets any beat's shape apart from the normal one's.
    """
    size_mv = rng.uniform(1.0, 3.0) if atrial else rng.uniform(4.0, 11.0)
    # The thin atrial wall keeps its fronts nearer to the tip, so its deflections are narrower.
    distance_mm = rng.uniform(2.0, 3.5) if atrial else rng.uniform(3.5, 6.5)
    main = Wavefront(size_mv, rng.uniform(0, 2 * np.pi), rng.uniform(0.5, 0.9), distance_mm)
    normal = (main, *(_bundle(rng, main) for _ in range(2)))
    spike_mv = separation * size_mv * rng.uniform(0.3, 0.8)
    spike = Wavefront(spike_mv, 0.0, 4.0, 2.0, -rng.uniform(15, 30))
    return Patient(
        lead=Lead(spacing_mm=rng.uniform(5, 10), lift_mm=rng.uniform(0.5, 3)),
        normal=normal,
        tachycardia=_rerouted(rng, normal, separation * detour),
        ectopic=_rerouted(rng, normal, separation * rng.uniform(0.5, 1)),
        paced=(*_rerouted(rng, normal, separation * rng.uniform(0.5, 1)), spike),
        far_field=(_distant(rng, size_mv * (0.4 if atrial else 0.08), 0.9, 15),),
        t_wave=(_distant(rng, size_mv * 0.2, 0.2, 9),),
        variability=rng.uniform(0.03, 0.09),
        sinus_cycle_s=rng.uniform(0.7, 1.0),
        tachycardia_cycle_s=rng.uniform(0.32, 0.45),
        separation=separation,
    )


def fibrillation_beat(rng: np.random.Generator, patient: Patient) -> Activation:
    """Fibrillation reaches the lead by another path on every beat."""
    gain = 1 - patient.separation * rng.uniform(0.2, 0.7)
    return tuple(
        replace(front, amplitude_mv=gain * front.amplitude_mv)
        for front in _rerouted(rng, patient.normal, patient.separation * rng.uniform(0.5, 1))
    )


def aberrant_beat(rng: np.random.Generator, patient: Patient) -> Activation:
    """At a high rate a bundle branch may block, so that a harmless beat takes a detour."""
    return detoured_beat(rng, patient, 0.2, 0.6)


def detoured_beat(
    rng: np.random.Generator, patient: Patient, least: float, most: float
) -> Activation:
    """The normal beat on a detour of a size between `least` and `most`, on a scale up to 1."""
    return _rerouted(rng, patient.normal, patient.separation * rng.uniform(least, most))


def _bundle(rng: np.random.Generator, main: Wavefront) -> Wavefront:
    """A neighbouring bundle of fibres, which notches the main deflection."""
    return Wavefront(
        amplitude_mv=main.amplitude_mv * rng.uniform(0.1, 0.45),
        angle_rad=main.angle_rad + rng.normal(0, 0.6),
        speed_mm_per_ms=main.speed_mm_per_ms * rng.uniform(0.8, 1.2),
        distance_mm=main.distance_mm * rng.uniform(0.6, 1.6),
        delay_ms=main.distance_mm * rng.uniform(-3, 3),
    )


def _distant(rng: np.random.Generator, size_mv: float, speed: float, distance: float) -> Wavefront:
    gain, haste, depth = rng.uniform(0.75, 1.25, 3)
    return Wavefront(size_mv * gain, rng.uniform(0, 2 * np.pi), speed * haste, distance * depth)


def _rerouted(rng: np.random.Generator, normal: Activation, detour: float) -> Activation:
    """The same tissue reached from elsewhere: turned, slower, and in another order."""
    turn = rng.choice([-1, 1]) * np.pi * detour
    slowing = 1 - detour * rng.uniform(0.1, 0.5)
    return tuple(
        replace(
            front,
            amplitude_mv=front.amplitude_mv * np.exp(rng.normal(0, 0.3 * detour)),
            angle_rad=front.angle_rad + turn,
            speed_mm_per_ms=front.speed_mm_per_ms * slowing,
            delay_ms=front.delay_ms * np.cos(turn * rng.uniform(0.5, 1.5)) / slowing,
        )
        for front in normal
    )
