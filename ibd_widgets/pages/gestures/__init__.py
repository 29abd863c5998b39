"""What can be dragged or clicked on a page, and the choice that each gesture makes."""
