// The organisers' tables, and made-up data for them. SQLite makes the rows itself, which is quick.

const words = (text: string) => `json_each('${JSON.stringify(text.trim().split(/\s+/))}')`

const NAMES = words(`
  Acorn Amber Anchor Aspen Beacon Birch Bramble Cedar Cobalt Comet Copper Coral Delta Ember Falcon Fern Flint Garnet
  Harbour Hazel Heron Indigo Juniper Kestrel Lantern Linden Maple Meadow Nimbus Onyx Orchard Pebble Quartz Raven
  Saffron Summit Thistle Tundra Willow Zephyr`)

const TRADES = words(`
  Analytics Audio Books Cloud Consulting Data Design Energy Finance Foods Games Health Hosting Insurance Labs Learning
  Logistics Media Networks Print Robotics Security Software Studios Travel`)

const KINDS = words(`
  Agency Alliance Associates Collective Company Cooperative Europe Foundation Group Guild Holdings Institute
  International Network Partners Services Society Trust Ventures Works`)

export const SET_UP = `
  CREATE TABLE organisations (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE);
  -- 40 names, 25 trades and 20 kinds make 20,000.
  INSERT INTO organisations (name)
    SELECT n.value || ' ' || t.value || ' ' || k.value FROM ${NAMES} n, ${TRADES} t, ${KINDS} k ORDER BY 1;

  CREATE TABLE countries (code TEXT PRIMARY KEY, name TEXT NOT NULL);
  INSERT INTO countries VALUES ('AT', 'Austria'), ('DE', 'Germany'), ('CH', 'Switzerland');

  CREATE TABLE regions (id INTEGER PRIMARY KEY, country TEXT NOT NULL REFERENCES countries, name TEXT NOT NULL);
  INSERT INTO regions VALUES
    (1, 'AT', 'Salzburg'), (2, 'AT', 'Tyrol'), (3, 'AT', 'Vienna'),
    (4, 'DE', 'Bavaria'), (5, 'DE', 'Berlin'), (6, 'DE', 'Saxony'),
    (7, 'CH', 'Bern'), (8, 'CH', 'Geneva'), (9, 'CH', 'Zurich');

  -- A draft may lack any answer. AUTOINCREMENT keeps an open page from editing the heir to a deleted sponsor's id.
  CREATE TABLE sponsors (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    organisation INTEGER REFERENCES organisations,
    contact TEXT,
    country TEXT REFERENCES countries,
    region INTEGER REFERENCES regions,
    level TEXT,
    fee INTEGER,
    notes TEXT,
    isDraft INTEGER NOT NULL DEFAULT 0,
    version INTEGER NOT NULL DEFAULT 1
  );
  INSERT INTO sponsors (organisation, contact, country, region, level, fee, notes)
    SELECT o.id, 'events@' || replace(lower(o.name), ' ', '-') || '.example', r.country, r.id,
      CASE WHEN o.id % 7 = 0 THEN 'gold' WHEN o.id % 7 < 3 THEN 'silver' ELSE 'bronze' END,
      CASE WHEN o.id % 7 = 0 THEN 12000 WHEN o.id % 7 < 3 THEN 5000 ELSE 1500 END,
      'Asked for a discount next year.'
    FROM organisations o JOIN regions r ON r.id = o.id % 9 + 1
    WHERE o.id % 317 = 1 ORDER BY o.id;`
