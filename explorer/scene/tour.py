"""The guided tour. Many of its experiments are those of Bilman and Trogdon's paper.

Stored links name a scene by its number, so a scene keeps its place and its subject, and keeps a
part for each picture that it has had. A text fits two lines of the presenter layout.
"""

from __future__ import annotations

from typing import NamedTuple


class Part(NamedTuple):
    """One picture. `link` adds to the link of its scene."""

    label: str
    link: str
    text: str


class Stop(NamedTuple):
    """A scene of the tour. `link` has the settings that all its parts share."""

    title: str
    link: str
    parts: tuple[Part, ...]


TOUR = (
    Stop(
        "From a lattice to its spectrum",
        "preset=two-solitons",
        (
            Part(
                "The lattice",
                "n=0&t=2&chain=1&path=t&window=-20,20&spotlight=profile",
                "Masses on springs, numbered by their site n, were disturbed near 0 at the time t "
                "= 0. In the plots, a is above ½ where a spring is compressed, and b is −½ times "
                "a mass's momentum. Two lasting pulses, the solitons ζ₁ and ζ₂, run apart and "
                "leave waves behind. Play runs t on.",
            ),
            Part(
                "Space and time",
                "n=10&t=30&spacetime=1&spotlight=map",
                "The same motion at all times at once, coloured by b. The outermost streaks are "
                "the two solitons, and between them is a fan of waves. The lines divide this "
                "plane into regions, each of which is solved in its own way.",
            ),
            Part(
                "The spectrum",
                "tab=data&spotlight=eigenvalues,reflection",
                "Send a wave zⁿ at the initial data, with z on the unit circle: the share that "
                "comes back is the reflection coefficient R. The data also traps a few waves, at "
                "the eigenvalues ζ inside the circle. R becomes the lattice's waves, and each ζ a "
                "soliton, placed by its constant γ.",
            ),
            Part(
                "Solitons alone",
                "tab=data&without=radiation&spotlight=eigenvalues,profile",
                "With R switched off, the waves are gone and the two solitons remain. Drag an "
                "eigenvalue ζ towards 0, and its soliton grows taller and faster.",
            ),
            Part(
                "No solitons",
                "preset=no-solitons&tab=data&spotlight=data,eigenvalues",
                "This data has no eigenvalue, so it turns into waves alone. Drag a point of the "
                "upper plot well above ½, and eigenvalues appear.",
            ),
        ),
    ),
    Stop(
        "Solitons",
        "",
        (
            Part(
                "Head-on",
                "preset=collision&n=0&t=14&chain=1&path=t&window=-30,30&spotlight=profile",
                "Two solitons, and no waves, are about to meet head-on. Press Play: they merge at "
                "t = 22, and come out with the shapes and speeds that they had.",
            ),
            Part(
                "Overtaking",
                "preset=overtaking&n=76&t=55&spacetime=1&map_view=35,125,30,85&spotlight=map",
                "The tall soliton ζ₂ is faster, and overtakes the short ζ₁. All that is left of "
                "the meeting is a phase shift: the short one has fallen behind its dashed line, "
                "and the tall one has gained a little.",
            ),
            Part(
                "A shock",
                "preset=shock&n=457&t=400&window=350,510&spotlight=profile",
                "A wide hump has split in two, and this half has run to the right and steepened. "
                "Dispersion stops it from breaking: it becomes a train of solitons, with the "
                "tallest in front.",
            ),
            Part(
                "Four at t = 2000",
                "preset=four-solitons&n=700&t=2000&spotlight=eigenvalues,profile",
                "Four eigenvalues send two solitons each way. ζ₂ and ζ₃ are tall. ζ₁ and ζ₄ are as "
                "low as the waves, and have barely left them: click an eigenvalue to go to its "
                "soliton. No earlier time was solved.",
            ),
        ),
    ),
    Stop(
        "Oscillation becomes decay",
        "preset=two-solitons&tab=deformation&spotlight=contours,jump",
        (
            Part(
                "On the circle",
                "stage=circle",
                "The solution at (n, t) is read from a function m(z) that jumps across the unit "
                "circle by a matrix J. J holds R exp θ, with the phase θ = t(z − 1/z) + 2n log z. "
                "That oscillates, ever faster as t grows, and is slow only at the stationary "
                "points of θ, z₀ and 1/z₀.",
            ),
            Part(
                "Peeling",
                "stage=lenses&partway=0.3",
                "Write J as a product: MP on one arc, and LDU on the other, where D is diagonal "
                "and the rest are triangular. Lift each triangular factor onto a lens, a curve on "
                "the side where its exponential is small. The oscillation starts to die. Drag the "
                "scrubber, or press Space.",
            ),
            Part(
                "On the lenses",
                "stage=lenses",
                "On the lenses the oscillation has become decay: the jump falls by powers of ten "
                "as it leaves a stationary point. Only the diagonal factor D stays on the circle, "
                "and the next stage removes it.",
            ),
            Part(
                "The matrices",
                "stage=delta&spotlight=contours,stages",
                "Δ is a function with just the jump D, and dividing it out of m has left the "
                "circle bare. Each kind of piece has a jump of its own: point at a matrix, and "
                "its contour lights up. In them τ is 1 − |R|², and Q is a diagonal factor that "
                "keeps the jumps at the poles small.",
            ),
            Part(
                "As solved",
                "stage=circles",
                "Δ is singular at z₀ and 1/z₀, so it is undone inside a small circle at each. But "
                "for truncation, this is the problem that is solved. Its jumps are far from the "
                "identity only near those points.",
            ),
        ),
    ),
    Stop(
        "What is left is a formula",
        "preset=two-solitons&tab=deformation&stage=truncation&spotlight=contours,jump",
        (
            Part(
                "t = 30",
                "t=30",
                "A contour can be dropped wherever its jump is within a threshold (dashed) of the "
                "identity I. At t = 30 the lenses are still above it all the way round, so they "
                "stay whole.",
            ),
            Part(
                "t = 300",
                "n=110&t=300",
                "Ten times later on the same ray, the jumps fall through the threshold soon after "
                "they leave z₀. The rest of each lens is dropped, and is drawn faint.",
            ),
            Part(
                "t = 3000",
                "n=1100&t=3000",
                "What is left shrinks onto z₀ and 1/z₀ like 1/√t, and keeps its shape: a cross, "
                "seen in the close view. So a later time costs no more.",
            ),
            Part(
                "The formula",
                "n=1101&t=3000&spotlight=stages",
                "In the limit only a cross at each stationary point is left, and that problem has "
                "an exact solution. It gives an approximation to a and b: a wave whose height is "
                "set by R(z₀), and falls like 1/√t.",
            ),
            Part(
                "Against the solution",
                "tab=explore&n=37&t=100&window=0,120&asymptotic=1&spotlight=profile",
                "Already at t = 100 the approximate formula (dashed) lies on the waves. At the "
                "front, where the soliton ζ₁ has yet to outrun them, no formula holds, and the "
                "numerical solution is all there is.",
            ),
        ),
    ),
    Stop(
        "Through all five regions",
        "preset=no-solitons&t=10000&axes=scaled&follow=1&window=9700,10060&spotlight=map,contours",
        (
            Part(
                "Dispersive",
                "n=9000",
                "The scaled map opens out the thin regions at the front n = t, and Play crosses "
                "them. Well behind the front, z₀ is clear of −1, and four lenses make a cross.",
            ),
            Part(
                "Shock",
                "n=9750",
                "Nearer z = −1 almost everything is reflected, and D is nearly singular. A new "
                "phase g takes the place of θ. It opens z₀ into an arc between two points, α and "
                "β, with two lenses at each end.",
            ),
            Part(
                "Transition",
                "n=9930",
                "Now α is too close to −1 for the lenses L and U. The jump J stays on the whole "
                "arc through −1, and only P and M leave it, at β and its mirror image.",
            ),
            Part(
                "Painlevé",
                "n=9985",
                "At the front, z₀ and 1/z₀ all but meet, and the phase is cubic. Four rays and a "
                "short arc are left: the problem that the Painlevé II equation solves.",
            ),
            Part(
                "Soliton",
                "n=10030",
                "Ahead of the front, z₀ and 1/z₀ have left the circle, and P and M pass through "
                "them. Their jumps soon vanish: only solitons get here, and this data has none.",
            ),
        ),
    ),
    Stop(
        "A billion time units",
        "preset=no-solitons&tab=rays&n=700&t=1000&path=ray",
        (
            Part(
                "Decay and cost",
                "spotlight=decay,cost",
                "Along a ray the waves decay like a power of t while the number of nodes stays "
                "level: t = 10⁹ costs what t = 10⁴ does. Time stepping would need a lattice of two "
                "billion sites.",
            ),
            Part(
                "The formula's error",
                "asymptotic=1&spotlight=decay",
                "The waves fall like 1/√t, and their difference from the approximate formula falls "
                "faster, at the predicted rate. At t = 10⁹ the two agree to eleven decimals.",
            ),
        ),
    ),
    Stop(
        "An eigenvalue that matrices miss",
        "preset=near-edge&tab=data",
        (
            Part(
                "1/T",
                "spotlight=eigenvalues,transmission",
                "Each ζ is an eigenvalue λ = (ζ + 1/ζ)/2 of the matrix of a and b, outside its "
                "band from −1 to 1. Here one is only 10⁻⁸ outside, and thousands of rows do not "
                "show it. T is the share of a wave that passes the data. As the zero ζ₁ of 1/T, "
                "the eigenvalue is plain to see.",
            ),
        ),
    ),
    Stop(
        "An eigenvalue is born",
        "preset=resonant&tab=data&spotlight=reflection,transmission",
        (
            Part(
                "× 0.9",
                "amplitude=0.9",
                "1/T has one zero, ζ₁, so there is one soliton. As for almost all data, R = −1 at "
                "z = 1, but here only in a narrow dip at arg z = 0. Now raise the amplitude.",
            ),
            Part(
                "× 1",
                "amplitude=1",
                "At amplitude 1 this data is resonant. The dip has closed, so R(1) is 3/5, and 1/T "
                "stays finite as z tends to 1.",
            ),
            Part(
                "× 1.01",
                "amplitude=1.01",
                "Just above the resonance a second zero, ζ₂, has come in through z = 1, and with "
                "it a new soliton, very wide and low. R dips to −1 again.",
            ),
            Part(
                "× 1.1",
                "amplitude=1.1",
                "As the amplitude grows, ζ₂ moves away from 1, so its soliton grows taller, and "
                "the dip in R widens.",
            ),
        ),
    ),
    Stop(
        "Good contours and bad",
        "preset=two-solitons&tab=debug&n=110&t=300&spotlight=contours",
        (
            Part(
                "Automatic",
                "",
                "These are the solver's own contours. Each lens keeps to the side where its jump "
                "decays, and the error estimate is within the tolerance.",
            ),
            Part(
                "Another path",
                "shape=mp:0.2,0.6,1,0.27",
                "Cauchy's theorem: the lens has left the automatic path, yet a and b keep their "
                "digits. Drag a handle and watch them.",
            ),
            Part(
                "Into growth",
                "shape=mp:-0.05,0.6,1,0.27",
                "The lens now runs where Re θ has the wrong sign, and its jump is huge. In exact "
                "arithmetic the answer would be the same, but rounding destroys it, and the page "
                "says so.",
            ),
            Part(
                "Thin lenses",
                "lens_width=0.005",
                "Lenses that are too thin leave the jump oscillating. The pieces that cannot "
                "resolve it are marked, and the error estimate owns up.",
            ),
            Part(
                "Wrong region",
                "region=soliton",
                "Contours made for the soliton region, forced on a dispersive point, run where the "
                "jump grows. The pieces are marked, and the error estimate owns up.",
            ),
        ),
    ),
    Stop(
        "The unknown itself",
        "preset=two-solitons&tab=deformation&unknown=m1&spotlight=contours",
        (
            Part(
                "Jumps and poles",
                "stage=circle&n=5&t=10",
                "The colour is the phase of m₁(z), the first entry of the unknown m. It breaks "
                "across the circle, which is the jump, and winds round ζ₁ and 1/ζ₁, the marks of "
                "the nearer soliton.",
            ),
            Part(
                "After deforming",
                "stage=truncation&n=110&t=300",
                "After the deformation the unknown is all but constant: it varies only near the "
                "stationary points. That is why a few hundred nodes find it, at any t.",
            ),
        ),
    ),
    Stop(
        "The spectrum stands still, and then moves",
        "q=log(cosh(0.4n - 0.4)/cosh(0.4n))&p=sinh(0.4)^2 sech(0.4n) sech(0.4n - 0.4)"
        "&tab=perturbed&n=30&t=30&spotlight=drift,radiation,lattice",
        (
            Part(
                "Toda's force",
                "",
                "One soliton, stepped in time and scattered again and again. It travels, but its "
                "eigenvalue does not move and R stays 0. All of inverse scattering rests on this. "
                "V is a spring's energy at the stretch r, and ε is the size of a term added to "
                "Toda's. Now move ε.",
            ),
            Part(
                "Another force",
                "epsilon=0.05",
                "With εr² added to V, the soliton sheds waves, so R grows. Its eigenvalue drifts, "
                "as the lower plot shows, and newborn ones leave the band. The one above it is a "
                "small soliton that runs the other way.",
            ),
        ),
    ),
    Stop(
        "A piston makes a shock",
        "preset=piston&t=100",
        (
            Part(
                "The push",
                "amplitude=0.5&n=44&t=30&chain=1&path=t&window=-70,70&spotlight=profile",
                "The two halves of the lattice run into each other, so each is a piston to the "
                "other. Press Play. A gas would have a sharp front, but springs lose no energy: "
                "the front is a train of waves, a dispersive shock.",
            ),
            Part(
                "Slow",
                "amplitude=0.5&n=0&asymptotic=1&spotlight=eigenvalues,profile",
                "Each half has a band of spectrum, λ from b − 2a to b + 2a, and the push slides "
                "them apart. At this speed they still overlap. The row “here” has the left band "
                "below a turning point x and the right band above it. They join into one, which "
                "is a calm lattice: the plateau between the shocks.",
            ),
            Part(
                "Fast",
                "n=15&spotlight=eigenvalues,profile",
                "Once b is beyond ±1 at the two ends, which is at amplitude ⅔, a gap opens "
                "between the bands. A lattice with a gap is a wave, so the middle never calms: "
                "neighbours swing against each other for ever. The eigenvalue λ₁ in the gap is a "
                "defect, which holds n = 0 still.",
            ),
            Part(
                "Space and time",
                "n=36&t=36&spacetime=1&spotlight=map",
                "The fast piston at all times at once. Each zone is a wedge, whose borders move "
                "at the marked speeds. The wave is modulated in the two shocks, and steady in the "
                "two-band zone between them. The pale stripe is the defect, where the wave dies "
                "down for a few sites around n = 0.",
            ),
            Part(
                "A band grows",
                "tab=data&n=170&asymptotic=1&window=40,220&spotlight=transmission,profile",
                "Each ray n/t has a turning point x of its own, and so its own spectrum. At the "
                "front a new band is born, and a thin band is a row of solitons. Drag n down: the "
                "band grows, the gap narrows, and the wave's height narrows with it.",
            ),
            Part(
                "Why a wave",
                "tab=deformation&stage=constant&n=100&spotlight=contours,stages",
                "The contours show why. The lenses fade, and what is left is constant on each "
                "band and on the gap. n and t enter only through one angle Ω, in the jump across "
                "the gap. Ω grows steadily, and the lattice goes round with it.",
            ),
            Part(
                "A wrong x",
                "tab=debug&n=400&t=400&x=-1&spotlight=contours",
                "Only one x makes both lenses decay. Here it is set too high, so a lens starts "
                "where Re g has the wrong sign, and its jump is huge. Drag x back to the dashed "
                "line, and the digits return.",
            ),
            Part(
                "Three shocks",
                "preset=shock&n=457&t=400&window=380,480&axes=scaled&spotlight=map,profile",
                "“Shock” has three meanings here. A step's lasts for ever: the modulated zone. "
                "The preset called shock, shown here, is a hump that ends as a finite train. The "
                "collisionless shock is the region named “shock” on the map: a thin strip behind "
                "the front, which these scaled axes widen.",
            ),
        ),
    ),
    Stop(
        "A dam breaks",
        "preset=dam-break&t=100",
        (
            Part(
                "Five zones",
                "n=30&t=36&spacetime=1&spotlight=map,profile",
                "The left half starts squeezed, and is let go. A smooth fan eats into it, a shock "
                "runs into the right half, and a plateau spreads between them. The four borders "
                "are the speeds of the four edges of the bands.",
            ),
            Part(
                "The fan",
                "n=-175&asymptotic=1&spotlight=eigenvalues,profile",
                "Here the local spectrum is the left band up to x. One band is a lattice with no "
                "wave: its width is 4a and its middle is b. Drag n up, and x falls, so a and b "
                "fall along straight lines.",
            ),
            Part(
                "The plateau",
                "n=-50&asymptotic=1&spotlight=eigenvalues,profile",
                "Now x is in the overlap. The two parts join into one band, from −2 to 1, wherever "
                "x is. So the lattice is at the constant state a = ¾ and b = −½, but for ripples "
                "that die away.",
            ),
            Part(
                "The shock",
                "n=90&asymptotic=1&spotlight=eigenvalues,profile",
                "Once x is below the right band, a gap opens between the two, and a wave appears. "
                "Its height is set by the gap. At the front the lower band has shrunk to a point, "
                "and the wave to a soliton.",
            ),
            Part(
                "Your own step",
                "preset=rarefaction&tab=data&n=0&t=60&spotlight=eigenvalues,profile",
                "Here the halves part, and there are two fans. Drag the orange band by its square "
                "past the blue one, and the fans turn into shocks. Drag it clear of the blue one, "
                "and the gap opens.",
            ),
        ),
    ),
)
