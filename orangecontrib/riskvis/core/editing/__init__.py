"""What trees and rule lists share: their cases, their conditions and their history of edits."""
