-- The sample to which each run of HL lines belongs.
CREATE TABLE run_sample AS
SELECT hl.line AS run, g.id, mm_of(g.length_code, 1) AS mm_per_unit, width_of(g.length_code) AS width_mm
FROM hl
JOIN raised_group AS g
  ON g.survey = hl.survey AND g.haul = hl.haul AND g.length_code = hl.length_code
 AND g.code_type IS NOT DISTINCT FROM hl.code_type AND g.species_code IS NOT DISTINCT FROM hl.species_code
 AND g.valid_aphia IS NOT DISTINCT FROM hl.valid_aphia AND g.sex_code IS NOT DISTINCT FROM hl.sex_code
 AND g.category IS NOT DISTINCT FROM hl.category AND g.species_validity IS NOT DISTINCT FROM hl.species_validity
 AND g.sub_factor IS NOT DISTINCT FROM hl.sub_factor AND g.length_type IS NOT DISTINCT FROM hl.length_type
ORDER BY g.id
