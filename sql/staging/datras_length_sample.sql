SELECT g.id, aphia_of(code_type, species_code, valid_aphia) AS aphia_id, tsn_of(code_type, species_code) AS tsn,
       g.survey, g.haul, g.category AS name, t.year, t.quarter, t.month, t.haul_date AS start_date, t.haul_date AS end_date,
       sex_of(sex_code) AS sex, t.gear, t.rectangle AS area,
       coalesce(
           ['total', 'standard', 'pre-supracaudal', 'pre-anal', 'mantle', 'carapace', 'carapace width', 'second dorsal',
            'shell height', 'shell width', 'wing width', 'curved total', 'pinched tail'][greatest(length_type, 0)],
           'type ' || length_type
       ) AS length_type,
       'count' AS measure, g.valid, g.raising_factor
FROM raised_group AS g JOIN tow AS t ON t.line = g.haul_line
WHERE g.measured IS NOT NULL
ORDER BY g.id
