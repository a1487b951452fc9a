"""Two ICES assessments of a made-up stock, with the later one's reference points."""

SERIES = """
fishstock,AssessmentYear,Purpose,Year,SSB,low_SSB,high_SSB,stockSizeDescription,stockSizeUnits,F,low_F,high_F,fishingPressureDescription
{stock},2020,Advice,2018,90000,,,SSB,tonnes,0.20,,,F
{stock},2020,Advice,2019,95000,,,SSB,tonnes,0.10,,,F
{stock},2021,Advice,2018,80000,70000,90000,SSB,tonnes,0.25,0.2,0.3,F
{stock},2021,Advice,2019,60000,50000,70000,SSB,tonnes,0.30,0.2,0.4,F
{stock},2021,Advice,2020,45000,38000,52000,SSB,tonnes,0.40,0.3,0.5,F
{stock},2021,Bench,2020,99000,,,SSB,tonnes,0.01,,,F
"""
POINTS = """
fishstock,AssessmentYear,FMSY,Flim,Blim,MSYBtrigger
{stock},2021,0.2,0.6,30000,50000
"""


def load_past_assessments(db, write, stock="plaice"):
    db.load("sag", write("series.csv", SERIES.format(stock=stock)), write("points.csv", POINTS.format(stock=stock)))
