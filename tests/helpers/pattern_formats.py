"""The synthetic, lopsided pattern of `antenna_samples` in further formats, and a synthetic dish."""

import zipfile

import numpy as np

from antenna_samples import DOWN, ROUND, SIGNED, UP, horizontal_db, lines, vertical_db


def field(attenuation_db):
    return 10 ** (-attenuation_db / 20)


def atoll_row(name, gain_dbi=12.15, tilt_deg=2, band=(550, 650), model="M"):
    horizontal, vertical = (
        lines(ROUND, cut).replace("\n", " ") for cut in (horizontal_db(ROUND), vertical_db(DOWN + 2 - tilt_deg))
    )
    cells = name, gain_dbi, f"2 0 0 360 {horizontal}1 0 360 {vertical}0", tilt_deg, model, *band
    return "\t".join(map(str, cells)) + "\n"


ATOLL_HEADINGS = (
    "Name\tGain (dBi)\tPattern\tPattern Electrical Tilt (°)\tPhysical Antenna\tMin Frequency (MHz)\t"
    "Max Frequency (MHz)\n"
)
# Theta runs down from the zenith, and phi anticlockwise.
PHI, THETA = (grid.ravel() for grid in np.meshgrid(np.arange(0, 361, 15), np.arange(0, 181, 2)))
SPHERE_DBI = 12.15 - np.minimum(horizontal_db(-PHI) + vertical_db(THETA - 90), 30)


def nec_run(frequency_mhz, phi=PHI, theta=THETA, gains_dbi=SPHERE_DBI):
    rows = zip(theta, phi, gains_dbi, strict=True)
    return (
        f"   FREQUENCY= {frequency_mhz:.4E} MHZ\n\n - - - RADIATION PATTERNS - - -\n\n"
        "  THETA     PHI        VERT.   HOR.    TOTAL      AXIAL     TILT   SENSE\n"
        + "".join(
            f"{t:8.2f}{p:9.2f}{g - 3:11.2f}{g - 3:8.2f}{g:8.2f}    0.00000     0.00  LINEAR\n" for t, p, g in rows
        )
    )


TEXTS = {
    "field.pat": f"'Test', 12.15, 1\n{lines(ROUND, field(horizontal_db(ROUND)), separator=', ')}999\n1, 181\n0\n"
    + lines(-UP, field(vertical_db(UP)), separator=", "),
    "db.pat": f"'Test' 12.15 2\n{lines(SIGNED, 12.15 - horizontal_db(SIGNED))}999\n2 181\n"
    + "".join(f"{azimuth}\n{lines(-UP, -vertical_db(UP))}" for azimuth in (0, 180)),
    "atoll.txt": ATOLL_HEADINGS + atoll_row("T"),
    "nec.out": nec_run(600),
    "grid.txt": lines(PHI, THETA, SPHERE_DBI, separator="\t"),
    "turned_grid.txt": "Theta Phi Gain(dBi)\n" + lines(THETA, PHI, SPHERE_DBI),
    "planes.csv": "angle,plane,Gain (dBd)\n"
    + lines(ROUND, 10 - horizontal_db(ROUND), separator=",h,")
    + lines(UP, 10 - vertical_db(UP), separator=",v,"),
}


def voltage_file(angle_deg, attenuation_db):
    return "Test\n98\n1\n0 0 0 1 0\nvoltage\n" + lines(angle_deg, field(attenuation_db), 0 * angle_deg, separator="\t")


def write_pafx(path, patterns=(("T", 600, 2),)):
    """Each pattern has a name, a frequency and a tilt."""

    def cut(plane, attenuation_db):
        gains = ";".join(f"{-value:.3f}" for value in np.roll(attenuation_db, 180))
        angles = "<StartAngle>-180</StartAngle><EndAngle>179</EndAngle><Step>1</Step>"
        return f"<{plane}Patterns><{plane}Pattern>{angles}<Gains>{gains}</Gains></{plane}Pattern></{plane}Patterns>"

    entries = ""
    with zipfile.ZipFile(path, "w") as archive:
        for name, frequency_mhz, tilt_deg in patterns:
            cuts = cut("Horizontal", horizontal_db(ROUND)) + cut("Vertical", vertical_db(DOWN + 2 - tilt_deg))
            archive.writestr(f"{name}.pap", f"<AntennaPatterns>{cuts}</AntennaPatterns>")
            entries += (
                f"<Pattern><Name>{name}</Name><MeasurementFrequencyMHz>{frequency_mhz}</MeasurementFrequencyMHz>"
                f"<ElectricalTiltDegrees>{tilt_deg}</ElectricalTiltDegrees><BoresightGain>10</BoresightGain>"
                "<BoresightGainUnit>dBd</BoresightGainUnit>"
                f"<AntennaPatternsEntryName>{name}.pap</AntennaPatternsEntryName></Pattern>"
            )
        archive.writestr("antenna.paf", f"<AntennaModel><Patterns>{entries}</Patterns></AntennaModel>")
    return path


# Its envelope steps at 20°, and is flat from there to the back.
_CORNERS = ((0, 0), (1, -3), (3, -20), (10, -34), (20, -40), (20, -60), (180, -60))


def dish_cut(plane, polarization, corners=_CORNERS, lower_db=0):
    both_sides = [(-angle, level) for angle, level in corners[:0:-1]] + list(corners)
    points = "".join(f"{angle},{level - lower_db * bool(angle)}\n" for angle, level in both_sides)
    return f"PATCUT:,{plane}\nPOLARI:,{polarization}\n{points}"


def dish_file(*cuts):
    return (
        "MODNUM:,D18\nLOWFRQ:,17700\nHGHFRQ:,19700\nGUNITS:,DBI/DBR\nLWGAIN:,38.0\nMDGAIN:,38.6\nHGGAIN:,39.0\n"
        f"PATTYP:,envelope\nPATFRE:,18700\n{''.join(cuts)}ENDFIL:,EOF\n"
    )
