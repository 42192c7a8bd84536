-- Format 1's keyword pass settled no mentions. Its stored recipe says so, or a refresh would move calibrated bounds
-- and take waiting records from physicians.
UPDATE settings SET value = regexp_replace(value, '\{"keyword": ?\{"', '{"keyword": {"settle": false, "', 'g')
WHERE key = 'recipe';
