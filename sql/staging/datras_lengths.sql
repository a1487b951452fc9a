-- Types a block's lengths and numbers. A cell that is no finite number is kept in `unreadable`, for the faults.
INSERT INTO hl_length
SELECT line + $offset, run + $offset, nullif(typed_length, -9), nullif(typed_number, -9),
       CASE WHEN isfinite(typed_length + typed_number) THEN NULL
            WHEN unreadable_number(length_class) THEN 'length_class:' || length_class
            WHEN unreadable_number(number) THEN 'number:' || number END
FROM (SELECT *, try_cast(length_class AS DOUBLE) AS typed_length, try_cast(number AS DOUBLE) AS typed_number FROM block)
