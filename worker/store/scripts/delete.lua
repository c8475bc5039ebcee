-- A worker that still holds the solve finds it gone at its next report, and stops.
return get('status') and remove() or 0
