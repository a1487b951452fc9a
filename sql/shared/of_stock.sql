-- A row belongs to a stock if it was loaded for it, or is of its species and within its surveys and areas.
(
    (observation.stock_id = :stock_id OR observation.aphia_id = :aphia_id OR observation.tsn = :tsn)
    AND (
        observation.stock_id = :stock_id
        OR (
            observation.stock_id IS NULL
            AND (:any_survey OR observation.survey IN (SELECT survey FROM stock_survey WHERE stock_id = :stock_id))
            AND (:any_area OR observation.area IN (SELECT area FROM stock_area WHERE stock_id = :stock_id))
        )
    )
)
