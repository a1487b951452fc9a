-- Of some samples. A length can repeat within one. The repeats are different animals, so they are added.
SELECT id AS sample_id, length_class * mm_per_unit AS length_mm, width_mm, sum(number) AS count
FROM hl_length JOIN run_sample USING (run)
WHERE id >= $start AND id < $stop AND length_class IS NOT NULL AND number IS NOT NULL
GROUP BY ALL
ORDER BY sample_id, length_mm
