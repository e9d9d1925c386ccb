CREATE VIRTUAL TABLE {{tree}} USING rtree(id, minx, maxx, miny, maxy);
INSERT INTO gpkg_extensions VALUES
  ('{{layer}}', 'geom', 'gpkg_rtree_index', 'http://www.geopackage.org/spec120/#extension_rtree', 'write-only');

-- The standard's triggers, which keep the index true when a GIS edits the layer.
CREATE TRIGGER {{tree}}_insert AFTER INSERT ON {{layer}}
WHEN (NEW.geom NOTNULL AND NOT ST_IsEmpty(NEW.geom)) BEGIN
  INSERT OR REPLACE INTO {{tree}} VALUES (NEW.fid, ST_MinX(NEW.geom), ST_MaxX(NEW.geom), ST_MinY(NEW.geom), ST_MaxY(NEW.geom));
END;
CREATE TRIGGER {{tree}}_update1 AFTER UPDATE OF geom ON {{layer}}
WHEN OLD.fid = NEW.fid AND (NEW.geom NOTNULL AND NOT ST_IsEmpty(NEW.geom)) BEGIN
  INSERT OR REPLACE INTO {{tree}} VALUES (NEW.fid, ST_MinX(NEW.geom), ST_MaxX(NEW.geom), ST_MinY(NEW.geom), ST_MaxY(NEW.geom));
END;
CREATE TRIGGER {{tree}}_update2 AFTER UPDATE OF geom ON {{layer}}
WHEN OLD.fid = NEW.fid AND (NEW.geom ISNULL OR ST_IsEmpty(NEW.geom)) BEGIN
  DELETE FROM {{tree}} WHERE id = OLD.fid;
END;
CREATE TRIGGER {{tree}}_update3 AFTER UPDATE ON {{layer}}
WHEN OLD.fid != NEW.fid AND (NEW.geom NOTNULL AND NOT ST_IsEmpty(NEW.geom)) BEGIN
  DELETE FROM {{tree}} WHERE id = OLD.fid;
  INSERT OR REPLACE INTO {{tree}} VALUES (NEW.fid, ST_MinX(NEW.geom), ST_MaxX(NEW.geom), ST_MinY(NEW.geom), ST_MaxY(NEW.geom));
END;
CREATE TRIGGER {{tree}}_update4 AFTER UPDATE ON {{layer}}
WHEN OLD.fid != NEW.fid AND (NEW.geom ISNULL OR ST_IsEmpty(NEW.geom)) BEGIN
  DELETE FROM {{tree}} WHERE id IN (OLD.fid, NEW.fid);
END;
CREATE TRIGGER {{tree}}_delete AFTER DELETE ON {{layer}}
WHEN OLD.geom NOTNULL BEGIN
  DELETE FROM {{tree}} WHERE id = OLD.fid;
END;
