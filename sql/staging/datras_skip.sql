-- Removes the faulty rows, and with a faulty haul its lengths.
DELETE FROM hh WHERE line IN (SELECT line FROM fault);
DELETE FROM ca WHERE line IN (SELECT line FROM fault);

INSERT INTO fault
SELECT l.line, 'HL', 'haul_number', hl.haul, 'no sound HH record has this haul', 'Correct or add its HH record'
FROM hl ANTI JOIN hh USING (survey, haul) JOIN hl_length AS l ON l.run = hl.line
WHERE l.line NOT IN (SELECT line FROM fault);

DELETE FROM hl_length WHERE line IN (SELECT line FROM fault);
DELETE FROM hl WHERE line NOT IN (SELECT run FROM hl_length);
CREATE OR REPLACE TABLE run_total AS FROM run_summary;
