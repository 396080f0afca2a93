-- Each column holds a JSON object of numbers by name, and is NULL where there are none.

ALTER TABLE states ADD COLUMN conditions TEXT;
ALTER TABLE states ADD COLUMN readings TEXT;
ALTER TABLE models ADD COLUMN conditions TEXT;
