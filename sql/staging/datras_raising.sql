-- Groups the length rows into samples, and works out each one's raising factor.
CREATE TABLE tow AS
SELECT *,
       try_cast(year || '-' || month || '-' || day AS DATE) AS haul_date,
       coalesce(upper(validity) = 'V' AND data_type IS NOT NULL, false) AS valid,
       -- Type C is reported per hour. The others are reported per haul.
       CASE WHEN upper(data_type) = 'C' THEN nullif(duration, 0) / 60 WHEN data_type IS NOT NULL THEN 1 END AS to_haul
FROM hh;

CREATE VIEW sorted_group AS
SELECT haul_line, code_type, species_code, valid_aphia, sex_code, category, species_validity, sub_factor, length_code,
       length_type,
       min(line) AS line,
       max(total_number) AS total_number,
       max(category_weight) AS category_weight,
       sum(measured) AS measured,
       sum(without_length) AS without_length
FROM hl JOIN run_total USING (line) JOIN (SELECT survey, haul, line AS haul_line FROM hh) USING (survey, haul)
WHERE coalesce(species_code, valid_aphia) IS NOT NULL
GROUP BY ALL;

CREATE TABLE raised_group AS
SELECT *,
       coalesce(haul_valid AND species_validity IN ('1', '10') AND raising_factor IS NOT NULL, false) AS valid
FROM (
    SELECT g.*, t.survey, t.haul, t.year, t.to_haul, t.valid AS haul_valid,
           -- Types R and C need no sub-sampling factor, so a missing one is 1. For S and P it is unknown.
           coalesce(nullif(g.sub_factor, 0), CASE WHEN upper(t.data_type) IN ('R', 'C') THEN 1 END) * t.to_haul AS raising_factor
    FROM (SELECT row_number() OVER (ORDER BY line) AS id, * FROM sorted_group) AS g JOIN tow AS t ON t.line = g.haul_line
);

-- TotalNo and CatCatchWgt repeat on every row of a species, sex and category, so each is taken once.
CREATE VIEW category AS
SELECT survey, haul, year, code_type, species_code, valid_aphia, sex_code, category, species_validity, to_haul, haul_valid,
       min(line) AS line,
       max(total_number) AS total_number,
       max(category_weight) AS category_weight,
       sum(measured * raising_factor) AS raised
FROM raised_group
GROUP BY ALL;
